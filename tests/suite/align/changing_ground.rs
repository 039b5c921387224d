//! Ground that moves, is edited, or is itself aligned, and who wakes for it.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

/// A sleeper in the middle of each cell of the 20 by 20 field.
fn plant_forest(stage: &mut Stage) {
    for (x, z) in (-10..10).flat_map(|x| (-10..10).map(move |z| (x as f32, z as f32))) {
        stage.spawn_at(snapped(100.0), x + 0.4, 0.0, z + 0.4);
    }
}

#[test]
fn a_platform_wakes_only_those_over_it() {
    let mut stage = Stage::with_slope(0.0);
    plant_forest(&mut stage);
    let sleeper = stage.spawn_at(snapped(100.0), 0.0, 0.0, 0.0);
    let platform = stage.ground(shapes::deck(0.5), Transform::from_xyz(50.0, 0.5, 0.0));
    let changes: [(fn(&mut Stage, Entity), f32, f32); 4] = [
        (|stage, it| stage.edit(it).translation.x = 0.0, 0.5, 0.0),
        (|stage, it| stage.edit(it).rotation = roll(20.0), 0.5, 20.0),
        (
            |stage, it| {
                let mesh = stage.add_mesh(shapes::deck(0.5).rotated_by(roll(-5.0)));
                stage.insert(it, Mesh3d(mesh));
            },
            0.5,
            15.0,
        ),
        (|stage, it| _ = stage.world().despawn(it), 0.0, 0.0),
    ];
    stage.step(1);
    for (change, height, tilt) in changes {
        change(&mut stage, platform);
        stage.step(1);
        stage.assert_pose(sleeper, height, tilt);
        assert_eq!(stage.stats().awake, 1);
        stage.assert_all_sleep();
    }
}

#[test]
fn two_brush_strokes_wake_only_those_near_them() {
    let strokes = |x: f32, z: f32| if x == z && x.abs() == 6.0 { 1.0 } else { 0.0 };
    let mut stage = Stage::new();
    let ground = stage.ground(shapes::slope(0.0), default());
    plant_forest(&mut stage);
    let near = stage.spawn_at(snapped(0.0), 6.0, 0.0, 6.0);
    stage.step(1);
    stage.edit_mesh(ground, |mesh| shapes::bend(mesh, |at| at.with_y(strokes(at.x, at.z))));
    stage.step(1);
    stage.assert_pose(near, 1.0, 0.0);
    assert_eq!(stage.stats().awake, 2 * 4 + 1);

    stage.insert(ground, shapes::grid(20, 1.0, |_, _| 0.0));
    stage.step(1);
    stage.insert(ground, shapes::grid(20, 1.0, strokes));
    stage.step(1);
    stage.assert_pose(near, 1.0, 0.0);
    assert_eq!(stage.stats().awake, 2 * 16 + 1);
}

#[test]
fn a_footprint_wakes_for_ground_under_one_corner() {
    let mut stage = Stage::with_slope(0.0);
    let cart = stage.spawn(snapped(100.0).with_footprint(Vec2::splat(4.0)));
    stage.step(1);
    stage.ground(shapes::deck(0.2), Transform::from_xyz(2.0, 0.8, 2.0));
    stage.step(1);
    assert!(stage.tilt_degrees(cart) > 5.0);
}

/// Its deck is 0.5 above its origin.
fn raft(stage: &mut Stage, size: f32, at: Vec3) -> Entity {
    let deck = Mesh3d(stage.add_mesh(shapes::deck(size)));
    let parts = (snapped(100.0), AlignSurface::default(), Transform::from_translation(at));
    stage.spawn((parts, children![(deck, Transform::from_xyz(0.0, 0.5, 0.0))]))
}

#[test]
fn a_stack_on_a_raft_follows_it_in_the_same_frame() {
    let mut stage = Stage::new();
    let sea = stage.ground(shapes::slope(0.0), default());
    // Spawned from the top down, so that the order of entities is no help.
    let parcel = stage.spawn_at(snapped(100.0), -1.0, 1.2, 0.0);
    let crate_ = raft(&mut stage, 2.0, vec3(-1.0, 0.6, 0.0));
    let raft = raft(&mut stage, 6.0, Vec3::ZERO);
    for degrees in [0.0, 10.0, 20.0, 5.0f32] {
        stage.edit(sea).rotation = roll(degrees);
        stage.step(1);
        let (thickness, drop) = (0.5 / degrees.to_radians().cos(), degrees.to_radians().tan());
        stage.assert_pose(raft, 0.0, degrees);
        stage.assert_pose(crate_, thickness - drop, degrees);
        stage.assert_pose(parcel, 2.0 * thickness - drop, degrees);
        stage.assert_all_sleep();
    }
}

#[test]
fn overlapping_rafts_settle() {
    let mut stage = Stage::with_slope(0.0);
    let rafts = [0.0, 0.1, 0.2].map(|x| raft(&mut stage, 4.0, Vec3::X * x));
    stage.step(1);
    let stack = rafts.map(|raft| stage.position(raft).y);
    assert!([0.0, 0.5, 1.0].iter().all(|height| stack.contains(height)), "{stack:?}");
    for _ in 0..100 {
        stage.step(1);
        assert_eq!(rafts.map(|raft| stage.position(raft).y), stack);
        rafts.iter().for_each(|&raft| stage.edit(raft).set_changed());
    }
    stage.step(1);
    stage.assert_all_sleep();
}

#[test]
fn a_raft_is_eased_once_a_frame() {
    let mut stage = Stage::new();
    let sea = stage.ground(shapes::slope(0.0), default());
    let raft = raft(&mut stage, 4.0, Vec3::ZERO);
    stage.settings(raft).half_life = 0.1;
    stage.step(2);
    stage.edit(sea).rotation = roll(30.0);
    stage.step(12);
    stage.assert_pose(raft, 0.0, 22.5);
}
