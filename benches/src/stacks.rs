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

fn stack_on_lift(height: usize) -> Scene {
    let mut scene = empty();
    scene.add_ground(&[Cuboid::default().into()], &[(0, Transform::from_xyz(-9.0, 0.0, 0.0))]);
    let (lift, world) = (scene.grounds[1], scene.app.world_mut());
    let cube = (Mesh3d(world.add_asset(Cuboid::default())), AlignSurface::default());
    let settings = AlignToNormal::prop(100.0).with_step_height(0.5);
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

pub fn growth() {
    let [long, short] = race(3, |it| chain([1000, 100][it]));
    report_cost("Spawning a chain of 1,000 children, against 100", long, short, AtMost(10.0));

    let [high, low] = race_frames(&mut [300, 30].map(stack_on_lift), 3);
    report_cost("A stack of 300 on a lift, against 30", high, low, AtMost(10.0));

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
