//! Work that must not grow faster than its size: chains, stacks, and props that are also ground.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    scene::{Crowd::Still, Method::Plugin, Scene, *},
    terrain,
};

fn empty() -> Scene {
    let plan =
        Plan { meshes: vec![terrain::hills(8)], cells: 8, entities: 0, crowd: Still, ..default() };
    plan.build(Plugin).after(2)
}

fn chain(length: usize) -> f64 {
    let mut scene = empty();
    time(|| {
        let world = scene.app.world_mut();
        let root = world.spawn_empty().id();
        (0..length).fold(root, |parent, _| world.spawn(ChildOf(parent)).id());
        scene.app.update();
    })
}

fn stack_on_lift(height: usize, preset: AlignToNormal) -> Scene {
    let mut scene = empty();
    scene.add_ground(&[Cuboid::default().into()], &[(0, Transform::from_xyz(-9.0, 0.0, 0.0))]);
    let (lift, world) = (scene.grounds[1], scene.app.world_mut());
    let cube = (Mesh3d(world.add_asset(Cuboid::default())), AlignSurface::default());
    let settings = preset.with_step_height(0.5);
    world
        .spawn_batch(
            (1..=height)
                .map(|y| (cube.clone(), settings, Transform::from_xyz(-9.0, y as f32, 0.0))),
        )
        .count();
    let mut scene = scene.after(40);
    scene.app.add_systems(Update, move |mut all: Query<&mut Transform>| {
        all.get_mut(lift).unwrap().translation.y += 0.1
    });
    scene
}

/// Entities are spawned in the lowest of some solid maps, and come out on top of the highest.
fn spawn_inside_tile_maps(maps: usize) -> f64 {
    const ENTITIES: usize = 100;
    const SIDE: usize = 4;

    let mut scene = without_ground();
    let world = scene.app.world_mut();
    for index in 0..maps {
        let solid = GroundTiles::new(SIDE, vec![TileShape::Solid; SIDE * SIDE], Vec2::ONE);
        let place = Transform::from_xyz(0.0, (index * SIDE) as f32, 0.0);
        world.spawn((solid, AlignSurface::default(), place));
    }
    let mut scene = scene.after(2);
    let start = |index| (Still.settings(), Transform::from_xyz(index as f32 / 100.0, 0.0, 0.0));
    scene.props.extend(scene.app.world_mut().spawn_batch((0..ENTITIES).map(start)));
    let time = scene.frame();
    assert_eq!(scene.transform(0).translation.y, (maps * SIDE - SIDE / 2) as f32);
    time
}

/// One `Mesh2d` of separate boxes, with so many along each side.
fn take_in_boxes(side: usize) -> f64 {
    let place = |index: usize| vec3((index % side) as f32, (index / side) as f32, 0.0) * 2.0;
    let boxes =
        (0..side * side).map(|index| Mesh::from(Rectangle::default()).translated_by(place(index)));
    let mut scene = without_ground();
    let world = scene.app.world_mut();
    let mesh = Mesh2d(world.add_asset(terrain::merged(boxes)));
    world.spawn((mesh, AlignSurface::default()));
    scene.props.push(world.spawn(Still.settings()).id());
    let time = scene.frame();
    assert_eq!(scene.transform(0).translation.y, 0.5);
    time
}

fn without_ground() -> Scene {
    Plan { meshes: Vec::new(), entities: 0, crowd: Still, ..default() }.build(Plugin).after(2)
}

pub fn growth() {
    let [long, short] = race(3, |it| chain([1000, 100][it]));
    report_cost("Spawning a chain of 1,000 children, against 100", long, short, AtMost(10.0));

    let mut stacks = [300, 30].map(|height| stack_on_lift(height, AlignToNormal::prop(100.0)));
    let [high, low] = race_frames(&mut stacks, 3);
    report_cost("A stack of 300 on a lift, against 30", high, low, AtMost(10.0));

    let mut stacks = [80, 8].map(|height| stack_on_lift(height, AlignToNormal::lying()));
    let [high, low] = race_frames(&mut stacks, 6);
    report_cost("A `lying` stack of 80 on a lift, against 8", high, low, AtMost(10.0));

    let [deep, shallow] = race(3, |contestant| spawn_inside_tile_maps([400, 40][contestant]));
    report_cost("Spawning inside 400 stacked tile maps, against 40", deep, shallow, AtMost(10.0));

    let [many, few] = race(3, |contestant| take_in_boxes([95, 30][contestant]));
    report_cost("Taking in 2D ground of 9,025 boxes, against 900", many, few, AtMost(10.0));

    let mut scenes = [true, false].map(|is_ground| {
        let mut scene = Plan { entities: 10_000, crowd: Still, ..default() }.build(Plugin);
        let world = scene.app.world_mut();
        let rock = Mesh3d(world.add_asset(Cuboid::from_length(0.3)));
        for &prop in &scene.props {
            let mut prop = world.entity_mut(prop);
            prop.insert(rock.clone());
            is_ground.then(|| prop.insert(AlignSurface::default()));
        }
        scene.after(20)
    });
    let [marked, plain] = race_frames(&mut scenes, 100);
    assert_eq!(scenes[0].app.world().resource::<AlignStats>().awake, 0);
    report_cost(
        "10,000 sleeping props that are also ground, against unmarked",
        marked,
        plain,
        AtMost(3.0),
    );
}
