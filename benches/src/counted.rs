//! Work for callgrind to count the instructions of. `.ci/check-budgets` runs it, a row at a time.
//!
//! Each row is done twice: with the plugin, and without. The difference is what the plugin adds.

use std::hash::{DefaultHasher, Hash, Hasher};

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;
use fastrand::Rng;

use crate::{
    drapes, forests, frames,
    levels::{self, Level},
    measure::is_wanted,
    memory,
    scene::{Crowd, Method, Plan, Scene, Size},
    shapes,
    terrain::{self, CELLS},
    wheels,
};

/// How many frames of a crowd are counted.
const FRAMES: usize = 10;

/// Each row's name, and its work. The work returns how many entities it was done for, in all frames together.
const ROWS: &[(&str, fn(Method) -> usize)] = &[
    ("Plain walkers", |method| count_frames(hills(Crowd::Walkers).build(method))),
    ("Smooth normals", |method| count_frames(hills(Crowd::SmoothWalkers).build(method))),
    ("On a height grid", |method| count_level(levels::height_grid, method)),
    ("On chunks", |method| count_level(levels::chunks, method)),
    ("On turned tiles", |method| count_level(levels::tiles, method)),
    ("On three storeys", |method| count_level(levels::storeys, method)),
    ("On a function", |method| count_level(levels::height_function, method)),
    ("Among rocks", |method| count_level(levels::rocks, method)),
    ("Walking props", |method| count_frames(walking_props(method))),
    ("Visual children", |method| count_frames(hills(Crowd::Riders).build(method))),
    ("Four-wheelers", |method| count_frames(hills(Crowd::Cars).build(method))),
    ("Cars with wheels", |method| count_frames(wheels::fleet(Crowd::Cars, method, true))),
    ("Parked cars", |method| count_frames(wheels::fleet(Crowd::Still, method, true))),
    ("Still drapes", |method| count_frames(drapes::props_with_rings(method == Method::Plugin))),
    ("Sleepers", |method| count_frames(forests::on_hills(Size::Counted, method))),
    ("Many poses", count_poses),
    ("A brush edit", count_brush),
    ("Spawning a prop", |method| count_spawn(shapes::tree(), AlignToNormal::prop(30.0), method)),
    ("Spawning a tree", |method| count_spawn(shapes::tree(), AlignToNormal::tree(30.0), method)),
    ("Spawning a rock", |method| count_spawn(shapes::rock(), AlignToNormal::rock(60.0), method)),
];

pub fn rows() {
    for (name, work) in ROWS.iter().filter(|(name, _)| is_wanted(name)) {
        let entities = work(Method::Plugin);
        work(Method::Unaligned);
        println!("| {name} | {entities} |");
    }
}

/// Callgrind is told to write out its counts whenever this is called.
#[inline(never)]
fn dump_counts() {
    std::hint::black_box(());
}

fn counted(work: impl FnOnce()) {
    dump_counts();
    work();
    dump_counts();
}

fn hills(crowd: Crowd) -> Plan {
    let cells = Size::Counted.side(CELLS);
    let entities = Size::Counted.entities();
    Plan { meshes: vec![terrain::hills(cells)], cells, entities, crowd, ..Plan::WALKERS }
}

fn count_frames(scene: Scene) -> usize {
    let mut scene = scene.after(4);
    counted(|| (0..FRAMES).for_each(|_| scene.app.update()));
    print_checksum(&scene);
    FRAMES * scene.props.len()
}

fn count_level(level: Level, method: Method) -> usize {
    let [with_plugin, _, unaligned] = level(Size::Counted);
    count_frames(if method == Method::Plugin { with_plugin } else { unaligned })
}

/// Their origin is in the middle of their model, so the tilt swings each foot aside.
fn walking_props(method: Method) -> Scene {
    let options = |walker: AlignToNormal| AlignToNormal::prop(walker.percent);
    let mut scene = Plan { options, ..hills(Crowd::Walkers) }.build(method);
    let world = scene.app.world_mut();
    let model = Mesh3d(world.add_asset(Cuboid::default()));
    for &prop in &scene.props {
        world.entity_mut(prop).insert(model.clone());
    }
    scene
}

fn count_poses(method: Method) -> usize {
    const POSES: usize = 50_000;

    let plan = Plan { entities: 0, ..hills(Crowd::Walkers) };
    let mut dice = Rng::with_seed(2);
    let starts: Vec<_> = (0..POSES).map(|_| plan.start(&mut dice).0).collect();
    let mut scene = plan.build(Method::Plugin).after(1);
    let mut pose_all = || {
        let system = |InRef(starts): InRef<[Transform]>, ground: GroundQuery| {
            ground.pose_many(&Crowd::Walkers.settings(), starts)
        };
        scene.app.world_mut().run_system_once_with(system, &starts).unwrap();
    };
    // The first time builds the mesh's indexes.
    pose_all();
    counted(|| {
        if method == Method::Plugin {
            pose_all();
        }
    });
    POSES
}

/// For each triangle of the mesh.
fn count_brush(method: Method) -> usize {
    let plan = Plan { entities: 100, ..hills(Crowd::Still) };
    let mut scene = plan.build(method).after(3);
    counted(|| {
        frames::stroke(&mut scene, vec2(20.0, 13.0));
        scene.app.update();
    });
    memory::triangle_count(&plan.meshes[0]) as usize
}

/// From the first spawn to the end of that frame. The ground has been indexed, and the model measured.
fn count_spawn(model: Mesh, settings: AlignToNormal, method: Method) -> usize {
    const SPAWNS: usize = 4000;

    let plan = Plan { entities: 0, ..hills(Crowd::Still) };
    let mut scene = plan.build(method);
    let model = Mesh3d(scene.app.world_mut().add_asset(model));
    let mut dice = Rng::with_seed(1);
    let mut spawn = |scene: &mut Scene, count: usize| {
        for _ in 0..count {
            let root = (plan.start(&mut dice).0, children![model.clone()]);
            let world = scene.app.world_mut();
            scene.props.push(match method {
                Method::Plugin => world.spawn((settings, root)).id(),
                _ => world.spawn(root).id(),
            });
        }
        scene.app.update();
    };
    spawn(&mut scene, 1);
    scene = scene.after(3);
    counted(|| spawn(&mut scene, SPAWNS));
    print_checksum(&scene);
    SPAWNS
}

/// Two builds that print the same sums have given every entity the same bits.
fn print_checksum(scene: &Scene) {
    let mut hasher = DefaultHasher::new();
    for prop in 0..scene.props.len() {
        let Transform { translation, rotation, .. } = scene.transform(prop);
        translation.to_array().map(f32::to_bits).hash(&mut hasher);
        rotation.to_array().map(f32::to_bits).hash(&mut hasher);
    }
    println!("Checksum of the poses: {:016x}", hasher.finish());
}
