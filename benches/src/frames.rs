//! Whole frames of other work than a plain crowd.

use std::{env, process::Command};

use bevy::{camera::primitives::MeshAabb, ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{Crowd::*, ENTITIES, Method::*, Scene, *},
    terrain,
};

/// Bevy's own ray cast is timed on a sample, and scaled up to all entities.
pub fn picking() {
    const SAMPLE: usize = 50;

    let plan = Plan { crowd: Straight, ..default() };
    let mut scenes = [plan.build(Plugin).after(3)];
    let [ours] = race_frames(&mut scenes, 12);
    let [mut scene] = scenes;
    let start = plan.build(Unaligned);
    let sample: Vec<_> = (0..SAMPLE).map(|it| (scene.transform(it), start.transform(it))).collect();
    let visible = (InheritedVisibility::VISIBLE, ViewVisibility::default());
    let bounds = plan.meshes[0].compute_aabb().unwrap();
    scene.app.world_mut().entity_mut(scene.grounds[0]).insert((bounds, visible));
    let cast = move |mut caster: MeshRayCast| {
        let settings = MeshRayCastSettings::default().with_visibility(RayCastVisibility::Any);
        for &(ours, start) in &sample {
            let ray = Ray3d::new(ours.translation.with_y(peer::SKY), Dir3::NEG_Y);
            let (hit, mut theirs) = (&caster.cast_ray(ray, &settings)[0].1, start);
            peer::pose(&mut theirs, start.rotation, Vec3::Y, (hit.point, hit.normal.normalize()));
            assert!(agree(&ours, &theirs));
        }
    };
    let theirs = time(|| scene.app.world_mut().run_system_once(cast).unwrap());
    let theirs = theirs * (ENTITIES / SAMPLE) as f64;
    report_speed("Movers that never turn, against `MeshRayCast`", ours, theirs, Open);
}

pub fn idle() {
    let plan = Plan { crowd: Still, ..default() };
    let [ours, none] = race_frames(&mut [Plugin, Unaligned].map(|it| plan.build(it).after(3)), 300);
    report_cost("Nothing moving, against no alignment", ours, none, AtMost(1.5));
}

pub fn cold() {
    let plan = Plan { crowd: Still, ..default() };
    let [ours, peer] = race(2, |it| plan.build([Plugin, Peer][it]).frame());
    plan.build(Plugin).after(1).assert_agrees(&plan.build(Peer).after(1));
    report_speed("Cold start", ours, peer, AtLeast(4.0));
}

/// Raises the first ground around a `centre`. The brush has a radius of 8 cells, which takes in about 200 vertices.
pub fn stroke(scene: &mut Scene, centre: Vec2) {
    let world = scene.app.world_mut();
    let id = world.get::<Mesh3d>(scene.grounds[0]).unwrap().id();
    for [x, y, z] in
        terrain::positions(&mut world.resource_mut::<Assets<Mesh>>().get_mut(id).unwrap())
    {
        *y += 0.1 * (8.0 - centre.distance(vec2(*x, *z))).max(0.0);
    }
}

pub fn brush() {
    let plan = Plan { crowd: Still, ..default() };
    let mut scenes = [Plugin, Peer].map(|method| (plan.build(method).after(3), 0.0));
    let [ours, peer] = race(3, |it| {
        let (scene, strokes) = &mut scenes[it];
        *strokes += 1.0;
        stroke(scene, vec2(20.0, 13.0) * *strokes);
        scene.frame()
    });
    scenes[0].0.assert_agrees(&scenes[1].0);
    report_speed("A brush edit", ours, peer, AtLeast(20.0));
}

pub fn many_surfaces() {
    let plans = [
        Plan::default(),
        Plan { meshes: terrain::chunks(terrain::CELLS), ..default() },
        Plan { platforms: 100, ..default() },
    ];
    let mut scenes = plans.map(|plan| plan.build(Plugin).after(3));
    let [single, chunks, platforms] = race_frames(&mut scenes, 18);
    scenes[1].assert_agrees(&scenes[0]);
    report_cost("1,024 chunks, against one mesh", chunks, single, AtMost(1.5));
    report_cost("100 moving platforms, against none", platforms, single, AtMost(1.5));
}

/// The whole terrain is the deck: it sails and turns, and the crowd walks on it.
pub fn riders() {
    let plans = [Plan { options: AlignToNormal::riding, ..default() }, Plan::default()];
    let mut scenes = plans.map(|plan| plan.build(Plugin).after(3));
    let (deck, mut frame) = (scenes[0].grounds[0], 0f32);
    // It swings to and fro within the margin that the walkers keep to.
    scenes[0].app.add_systems(Update, move |mut transforms: Query<&mut Transform>| {
        frame += 1.0;
        let swing = (0.1 * frame).sin();
        *transforms.get_mut(deck).unwrap() = Transform::from_xyz(swing, 0.2 * swing, 0.0)
            .with_rotation(Quat::from_rotation_y(0.001 * swing));
    });
    let [riders, walkers] = race_frames(&mut scenes, 12);
    assert_eq!(scenes[0].app.world().resource::<AlignStats>().missing, 0);
    report_cost("Riders on one moving deck, against plain walkers", riders, walkers, AtMost(1.5));
}

pub fn planet() {
    let plan = Plan { meshes: vec![terrain::planet()], crowd: OnPlanet, ..default() };
    let mut scenes = [Plugin, Peer].map(|method| plan.build(method).after(3));
    // The peer's rest lags, since glam takes an arc of under 0.03° for none. So compare at the start.
    scenes[0].assert_agrees(&scenes[1]);
    let [ours, peer] = race_frames(&mut scenes, 6);
    report_speed("Movers on a planet", ours, peer, AtLeast(5.0));
}

/// What the settings for standing cost those who use them.
pub fn options() {
    let floor = |it: AlignToNormal| it.with_snap_mode(SnapMode::Floor).with_step_easing(0.1);
    let options: [fn(AlignToNormal) -> _; 3] =
        [|it| it, |it| AlignToNormal::prop(it.percent), floor];
    // Each has a model, since Bevy's own systems take time over that. Those that can fall start buried.
    let mut scenes = options.map(|options| {
        let mut scene = Plan { options, ..default() }.build(Plugin);
        let world = scene.app.world_mut();
        let model = Mesh3d(world.resource_mut::<Assets<Mesh>>().add(Cuboid::default()));
        for &prop in &scene.props {
            world
                .entity_mut(prop)
                .insert(model.clone())
                .get_mut::<Transform>()
                .unwrap()
                .translation
                .y = -20.0;
        }
        scene.after(3)
    });
    let [plain, props, floor] = race_frames(&mut scenes, 9);
    assert!(scenes.iter().all(|it| it.app.world().resource::<AlignStats>().missing == 0));
    report_cost("Walkers that are `prop`s, against plain ones", props, plain, AtMost(1.3));
    report_cost("`Floor` walkers with step easing, against plain ones", floor, plain, AtMost(1.3));
}

/// A process has one task pool, so each number of threads is timed in a child.
pub fn threads() {
    if env::var(THREADS).is_ok() {
        let [time] = race_frames(&mut [Plan::default().build(Plugin).after(3)], 6);
        return print!("{time}");
    }
    let [one, two] = race(1, |extra| {
        let mut child = Command::new(env::current_exe().unwrap());
        let output = child.arg("threads").env(THREADS, (1 + extra).to_string()).output().unwrap();
        String::from_utf8(output.stdout).unwrap().parse().unwrap()
    });
    report_speed("Walkers, two compute threads against one", two, one, Open);
}
