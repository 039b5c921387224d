//! Trees and rocks, which look at the ground under their whole model.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_align::prelude::*;
use fastrand::Rng;

use crate::{
    measure::{Target::*, *},
    peer,
    scene::{Crowd::Still, ENTITIES, Method::*, Scene, *},
    terrain,
};

const ROCKS: usize = 10_000;

/// 6 high, on a trunk that is 0.6 of a cell wide.
pub fn tree() -> Mesh {
    let trunk = Mesh::from(Cylinder::new(0.3, 2.0)).translated_by(Vec3::Y * 0.8);
    terrain::merged([trunk, Mesh::from(Cone::new(1.6, 4.5)).translated_by(Vec3::Y * 3.55)])
}

/// About three cells long, with 5,292 vertices.
pub fn rock() -> Mesh {
    let mut ball = Sphere::new(1.0).mesh().ico(22).unwrap();
    for it in terrain::positions(&mut ball) {
        *it = (Vec3::from(*it)
            * vec3(1.5, 0.8, 1.1)
            * (1.0 + 0.1 * (5.0 * it[0] + 3.0 * it[2]).sin()))
        .into();
    }
    ball
}

/// Spawns `count` of a model, on ground that has been indexed. Gives the time to the end of that frame.
fn plant(
    method: Method,
    (model, count): (fn() -> Mesh, usize),
    settings: AlignToNormal,
) -> (Scene, f64) {
    let plan = Plan { crowd: Still, entities: 1, ..default() };
    let (mut scene, mut dice) = (plan.build(method).after(3), Rng::with_seed(1));
    if method == ByHand {
        let index = peer::index(&plan.meshes[0]);
        scene.app.add_systems(
            PostUpdate,
            lay_by_hand(index, model()).before(TransformSystems::Propagate),
        );
    }
    let model = Mesh3d(scene.app.world_mut().add_asset(model()));
    let mut start = || {
        let [yaw, pitch, roll] = [(); 3].map(|()| dice.f32() * TAU);
        let (start, tumbled) =
            (plan.start(&mut dice).0, Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll));
        (model.clone(), if count == ROCKS { start.with_rotation(tumbled) } else { start })
    };
    let starts: Vec<_> = (0..count).map(|_| start()).collect();
    let time = time(|| {
        let (world, starts) = (scene.app.world_mut(), starts.into_iter());
        scene.props = match method {
            Plugin => world.spawn_batch(starts.map(|it| (it, settings))).collect(),
            _ => world.spawn_batch(starts.map(|it| (it, peer::Rest(Quat::IDENTITY)))).collect(),
        };
        scene.app.update();
    });
    (scene, time)
}

/// The peer: a ray under each of 64 vertices, and then a quarter of their height below the first contact.
fn lay_by_hand(
    index: parry3d::shape::TriMesh,
    mut model: Mesh,
) -> impl FnMut(Query<&mut Transform, (With<peer::Rest>, Added<Mesh3d>)>) {
    let vertices = terrain::positions(&mut model);
    let points: Vec<_> = (0..64).map(|it| Vec3::from(vertices[it * vertices.len() / 64])).collect();
    move |mut rocks| {
        for mut rock in &mut rocks {
            let (mut gap, mut low, mut high) = (f32::MAX, f32::MAX, f32::MIN);
            for point in points.iter().map(|&it| rock.transform_point(it)) {
                (low, high) = (low.min(point.y), high.max(point.y));
                gap = peer::cast_down(&index, point).map_or(gap, |hit| gap.min(point.y - hit.0.y));
            }
            rock.translation.y -= gap + 0.25 * (high - low);
        }
    }
}

pub fn spawning_and_sleeping() {
    let (forest, scree) = ((tree as fn() -> Mesh, ENTITIES), (rock as fn() -> Mesh, ROCKS));
    let [as_tree, as_rock, as_prop] =
        [AlignToNormal::tree(30.0), AlignToNormal::rock(60.0), AlignToNormal::prop(30.0)];
    let [trees, props] = race(1, |it| plant(Plugin, forest, [as_tree, as_prop][it]).1);
    report_cost("Spawning 100,000 `tree`s, against `prop`s", trees, props, AtMost(4.0));

    let [ours, peer] = race(1, |it| plant([Plugin, ByHand][it], scree, as_rock).1);
    // The peer does not tilt, so the two agree only roughly.
    let [laid, by_hand] = [Plugin, ByHand].map(|it| plant(it, scree, as_rock).0);
    let apart = |it| (laid.transform(it).translation.y - by_hand.transform(it).translation.y).abs();
    assert!((0..ROCKS).map(apart).sum::<f32>() < 0.1 * ROCKS as f32);
    report_speed("Spawning 10,000 `rock`s, against 64 rays each", ours, peer, AtLeast(1.0));

    for (name, what, settings) in [("`tree`s", forest, as_tree), ("`rock`s", scree, as_rock)] {
        let mut scenes = [settings, as_prop].map(|it| plant(Plugin, what, it).0.after(3));
        let [ours, props] = race_frames(&mut scenes, 150);
        assert_eq!(scenes[0].app.world().resource::<AlignStats>().awake, 0);
        report_cost(&format!("Sleeping {name}, against `prop`s"), ours, props, AtMost(1.05));
    }
}
