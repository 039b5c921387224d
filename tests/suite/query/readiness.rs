//! `ground_is_ready` with a level that is marked, and has spawned nothing yet.

use bevy::{prelude::*, scene::ScenePlugin};
use bevy_align::prelude::*;

use super::questions::{looks, watch_readiness};
use crate::support::{shapes, stage::*};

const WAITING: (bool, bool) = (false, false);
const READY_WITH_GROUND: (bool, bool) = (true, true);

#[test]
fn it_waits_for_a_level_that_another_plugin_fills_in() {
    let mut stage = Stage::with(watch_readiness);
    stage.ground(shapes::deck(4.0), Transform::from_xyz(50.0, 0.0, 0.0));
    let level = stage.spawn((AlignSurface::default(), Transform::IDENTITY));
    stage.step(20);
    let layer = stage.spawn((Transform::IDENTITY, ChildOf(level)));
    stage.step(20);
    let floor = Mesh3d(stage.add_mesh(shapes::deck(4.0)));
    stage.spawn((floor, ChildOf(layer)));
    stage.step(2);
    assert_eq!(looks(&mut stage), [WAITING, READY_WITH_GROUND]);
}

#[test]
fn it_gives_up_on_a_level_that_stays_empty() {
    let mut stage = Stage::with(watch_readiness);
    stage.spawn(AlignSurface::default());
    stage.step(290);
    assert_eq!(looks(&mut stage), [WAITING]);
    stage.step(20);
    assert_eq!(looks(&mut stage), [WAITING, (true, false)]);
}

#[test]
fn it_waits_for_a_bsn_scene() {
    let mut stage = Stage::with(|app| watch_readiness(app.add_plugins(ScenePlugin)));
    let level = bsn! { HeightFunction::new(|_, _| 0.0) };
    stage.world().spawn(AlignSurface::default()).queue_apply_scene(level);
    stage.step(6);
    assert_eq!(looks(&mut stage), [WAITING, READY_WITH_GROUND]);
}

#[cfg(feature = "avian3d")]
#[test]
fn it_waits_for_the_colliders_that_avian_has_yet_to_construct() {
    use avian3d::prelude::*;

    for has_other_ground in [false, true] {
        let mut stage =
            Stage::with(|app| watch_readiness(app.add_plugins(PhysicsPlugins::default())));
        let level = stage.spawn((AlignSurface::default(), Transform::IDENTITY));
        let floor = ColliderConstructor::Cuboid { x_length: 4.0, y_length: 1.0, z_length: 4.0 };
        stage.spawn((floor, Transform::IDENTITY, ChildOf(level)));
        if has_other_ground {
            let far_away = Transform::from_xyz(50.0, 0.0, 0.0);
            stage.spawn((Collider::sphere(1.0), far_away, ChildOf(level)));
        }
        stage.step(4);
        assert_eq!(looks(&mut stage), [WAITING, READY_WITH_GROUND]);
    }
}
