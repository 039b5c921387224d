//! Frames in which little changes, against the same frames with no plugin.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    game::{self, Course, Movers},
    measure::{Target::*, *},
    scene::{Crowd::*, Method::*, Scene, *},
    terrain::{self, CELLS, TILE},
};

const WORLDS: [(&str, fn(Size, Method) -> Scene); 6] = [
    ("A forest, and nothing else happens", on_hills),
    ("200 others walk", with_walkers),
    ("One small lift moves", with_lift),
    ("The ground is tiles", on_tiles),
    ("They are children of a planet", on_planet),
    ("And the planet turns", on_turning_planet),
];

pub fn sleepers(size: Size) {
    for (name, build) in WORLDS.into_iter().filter(|it| is_wanted(it.0)) {
        let mut scenes = [Plugin, Unaligned].map(|method| build(size, method).after(8));
        let [ours, none] = race_frames(&mut scenes, size.laps(24));
        assert_eq!(scenes[0].app.world().resource::<AlignStats>().missing, 0);
        report_cost(&size.label(name), ours, none, size.target(AtMost(1.5)));
    }
}

/// Times sleepers that have parts against those that have none: in a quiet frame, and beside a lift.
pub fn race_sleepers(work: &str, build: fn(has_parts: bool) -> Scene) {
    let [ours, props] = race_frames(&mut [true, false].map(build), 100);
    report_cost(work, ours, props, AtMost(1.15));

    let mut scenes = [true, false].map(|has_parts| add_lift(build(has_parts)).after(12));
    let [ours, props] = race_frames(&mut scenes, 100);
    report_cost("The same while one small lift moves", ours, props, Open);
}

/// Most games are small.
pub fn small_game() {
    let plan = Plan { meshes: vec![terrain::hills(32)], cells: 32, entities: 20, ..default() };
    let mut scenes = [Plugin, Unaligned].map(|method| {
        let mut scene = plan.build(method);
        for &prop in &scene.props[5..] {
            scene.app.world_mut().entity_mut(prop).remove::<Course>();
        }
        scene.after(8)
    });
    let [ours, none] = race_frames(&mut scenes, 1500);
    assert_eq!(scenes[0].app.world().resource::<AlignStats>().awake, 5);
    report_cost("20 entities of which 5 move, against no plugin", ours, none, AtMost(1.3));
}

fn forest(size: Size, cells: u32, meshes: Vec<Mesh>) -> Plan {
    let options = |it: AlignToNormal| AlignToNormal::prop(30.0).with_up(it.up);
    Plan { meshes, cells, entities: size.entities(), crowd: Still, platforms: 0, options }
}

/// Makes each entity a tree, which stands still and has a mesh as its child.
fn planted(mut scene: Scene) -> Scene {
    let world = scene.app.world_mut();
    let model = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cone::default()));
    for &prop in &scene.props {
        world.entity_mut(prop).remove::<Course>().with_child(model.clone());
    }
    scene
}

pub fn on_hills(size: Size, method: Method) -> Scene {
    let cells = size.side(CELLS);
    planted(forest(size, cells, vec![terrain::hills(cells)]).build(method))
}

fn with_walkers(size: Size, method: Method) -> Scene {
    let (mut scene, mut dice) = (on_hills(size, method), fastrand::Rng::with_seed(2));
    let plan = forest(size, CELLS, Vec::new());
    for _ in 0..200 {
        let mut walker = scene.app.world_mut().spawn(plan.start(&mut dice));
        if method == Plugin {
            walker.insert(Walkers.settings());
        }
    }
    scene.app.add_systems(Update, |it: Movers| game::steer(it, CELLS as f32));
    scene
}

fn with_lift(size: Size, method: Method) -> Scene {
    add_lift(on_hills(size, method))
}

fn add_lift(mut scene: Scene) -> Scene {
    scene.add_ground(&[Cuboid::new(6.0, 0.5, 6.0).into()], &[(0, Transform::IDENTITY)]);
    animate(scene, |lift, frame| lift.translation = vec3(200.0, 20.0 + (0.1 * frame).sin(), 200.0))
}

fn on_tiles(size: Size, method: Method) -> Scene {
    let side = size.side(160);
    let mut scene = forest(size, side * TILE, Vec::new()).build(method);
    let places: Vec<_> = terrain::tile_places(side).map(|at| (0, at)).collect();
    scene.add_ground(&[terrain::tile()], &places);
    planted(scene)
}

fn on_planet(size: Size, method: Method) -> Scene {
    let plan = Plan { crowd: StillOnPlanet, ..forest(size, CELLS, vec![terrain::planet()]) };
    let mut scene = planted(plan.build(method));
    scene.app.world_mut().entity_mut(scene.grounds[0]).add_children(&scene.props);
    scene
}

fn on_turning_planet(size: Size, method: Method) -> Scene {
    let axis = vec3(0.4, 1.0, 0.0).normalize();
    animate(on_planet(size, method), move |planet, frame| {
        planet.rotation = Quat::from_axis_angle(axis, 0.001 * frame);
    })
}

/// Has `pose` place the newest ground in each frame.
fn animate(mut scene: Scene, pose: impl Fn(&mut Transform, f32) + Send + Sync + 'static) -> Scene {
    let (ground, mut frame) = (*scene.grounds.last().unwrap(), 0.0);
    scene.app.add_systems(Update, move |mut transforms: Query<&mut Transform>| {
        frame += 1.0;
        pose(&mut transforms.get_mut(ground).unwrap(), frame);
    });
    scene
}
