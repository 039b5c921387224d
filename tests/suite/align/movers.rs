//! Vehicles and animals: easing, heading, footprints, misses and events.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

fn bearing(stage: &Stage, entity: Entity) -> f32 {
    let forward = stage.forward(entity);
    (-forward.x).atan2(-forward.z).to_degrees()
}

#[test]
fn easing_is_the_same_at_any_frame_rate_and_then_sleeps() {
    for rate in [30, 60, 240] {
        let mut stage = Stage::new();
        stage.set_frame_time(1.0 / rate as f64);
        let ground = stage.ground(shapes::slope(0.0), default());
        let prop = stage.spawn_at(snapped(100.0).with_half_life(0.1), 2.0, 0.0, 0.0);
        stage.step(3);
        stage.edit_mesh(ground, |mesh| *mesh = shapes::slope(30.0));
        stage.step(1);
        assert_abs_diff_eq!(stage.position(prop).y, 2.0 * TAN30, epsilon = 1e-5);
        stage.step(rate / 5 - 1);
        stage.assert_pose(prop, 2.0 * TAN30, 22.5);
        stage.step(2 * rate);
        assert_abs_diff_eq!(stage.tilt_degrees(prop), 30.0, epsilon = 1e-4);
        stage.assert_all_sleep();
    }
}

#[test]
fn the_first_alignment_and_the_heading_are_not_eased() {
    let mut stage = Stage::with_slope(30.0);
    let settings =
        AlignToNormal::default().with_half_life(5.0).with_heading(HeadingMode::KeepBearing);
    let prop = stage.spawn(settings);
    stage.step(1);
    stage.assert_pose(prop, 0.0, 30.0);
    stage.edit(prop).rotation = yaw(70.0);
    stage.step(1);
    stage.assert_pose(prop, 0.0, 30.0);
    assert_abs_diff_eq!(bearing(&stage, prop), 70.0, epsilon = 1e-3);
}

#[test]
fn an_eased_bicycle_never_rolls_as_it_turns() {
    let mut stage = Stage::with_slope(30.0);
    let bicycle =
        stage.spawn(AlignToNormal::default().with_axes(TiltAxes::Pitch).with_half_life(0.3));
    for _ in 0..200 {
        stage.step(1);
        assert_abs_diff_eq!(stage.get::<Transform>(bicycle).right().y, 0.0, epsilon = 1e-5);
        stage.edit(bicycle).rotate_y(0.05);
    }
}

#[test]
fn the_bearing_holds_for_600_frames() {
    let mut stage = Stage::with_slope(30.0);
    let props = [(HeadingMode::ShortestArc, 40.893), (HeadingMode::KeepBearing, 45.0)].map(
        |(mode, degrees)| {
            (
                stage.spawn((
                    AlignToNormal::default().with_heading(mode),
                    Transform::from_rotation(yaw(45.0)),
                )),
                degrees,
            )
        },
    );
    for _ in 0..600 {
        stage.step(1);
        for (prop, degrees) in props {
            assert_abs_diff_eq!(bearing(&stage, prop), degrees, epsilon = 2e-3);
            let rotation = stage.rotation(prop).normalize();
            stage.edit(prop).rotation = rotation;
        }
    }
}

#[test]
fn a_swinging_normal_leaves_the_heading_as_it_was() {
    let mut stage = Stage::new();
    let platform = stage.ground(shapes::deck(10.0), default());
    let start = Transform::from_rotation(yaw(20.0));
    let plain = AlignToNormal::default();
    let props = [
        stage.spawn((plain, start)),
        stage.spawn((plain.with_half_life(0.05), start)),
        stage.spawn((plain.with_heading(HeadingMode::KeepBearing), start)),
        stage.spawn((plain.upright(), start, ChildOf(platform))),
    ];
    for degrees in 0..=360 {
        stage.step(1);
        stage.edit(platform).rotation =
            Quat::from_axis_angle(yaw(degrees as f32) * Vec3::X, 30f32.to_radians());
    }
    stage.edit(platform).rotation = Quat::IDENTITY;
    stage.step(60);
    props
        .iter()
        .for_each(|&prop| assert!(degrees_apart(stage.rotation(prop), start.rotation) < 1e-3));
}

#[test]
fn a_footprint_does_not_rock_on_a_ridge() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, _| -x.abs()), default());
    let carts = [(0.0, 0.0), (0.1, 11.310)].map(|(x, tilt)| {
        (stage.spawn_at(snapped(100.0).with_footprint(Vec2::ONE), x, 0.0, 0.0), tilt)
    });
    for _ in 0..600 {
        stage.step(1);
        for (cart, tilt) in carts {
            stage.assert_pose(cart, -0.5, tilt);
            stage.edit(cart).set_changed();
        }
    }
}

#[test]
fn a_footprint_is_in_the_entitys_own_units() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, _| -x.abs()), default());
    let parent = stage.spawn(Transform::from_scale(Vec3::splat(2.0)));
    let cart = stage.spawn((
        snapped(100.0).with_footprint(Vec2::ONE),
        Transform::from_scale(Vec3::splat(3.0)),
        ChildOf(parent),
    ));
    stage.step(1);
    stage.assert_pose(cart, -3.0, 0.0);
}

#[test]
fn corners_over_a_void_leave_the_pose_of_what_was_hit() {
    let mut stage = Stage::with_slope(30.0);
    // One, two and three corners are off the edge; in the last, the middle too.
    for (x, z, heading, width) in [
        (0.0, 9.0, 45.0, 2.0),
        (0.0, 9.5, 0.0, 2.0),
        (9.5, 9.5, 0.0, 2.0),
        (10.5, 10.5, 0.0, 2.0),
        (0.0, 0.0, 30.0, 0.0),
    ] {
        let start = Transform::from_xyz(x, 0.0, z).with_rotation(yaw(heading));
        let cart = stage.spawn((snapped(100.0).with_footprint(vec2(width, 2.0)), start));
        stage.step(1);
        stage.assert_pose(cart, x * TAN30, 30.0);
    }
}

#[test]
fn a_long_vehicle_climbs_a_ramp_that_has_ground_under_it() {
    let mut stage = Stage::with_slope(30.0);
    stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -8.0, 0.0));
    let bus = stage.spawn((
        snapped(100.0).with_footprint(vec2(2.0, 10.0)),
        Transform::from_rotation(yaw(90.0)),
    ));
    stage.step(1);
    stage.assert_pose(bus, 0.0, 30.0);
}

#[derive(Resource, Default)]
struct Heard(Vec<(&'static str, Entity)>);

fn listening_stage() -> Stage {
    let mut stage = Stage::with_slope(30.0);
    (stage.app.init_resource::<Heard>())
        .add_observer(|event: On<GroundFound>, mut heard: ResMut<Heard>| {
            heard.0.push(("found", event.entity))
        })
        .add_observer(|event: On<GroundLost>, mut heard: ResMut<Heard>| {
            heard.0.push(("lost", event.entity))
        });
    stage
}

#[test]
fn a_miss_holds_or_rights_the_entity_and_each_change_is_an_event() {
    for (on_miss, tilt) in [(OnMiss::Hold, 30.0), (OnMiss::Upright, 0.0)] {
        let mut stage = listening_stage();
        let prop = stage.spawn_at(snapped(100.0).with_on_miss(on_miss), 0.0, 0.0, 50.0);
        for (z, tilt) in
            [(50.0, 0.0), (0.0, 30.0), (1.0, 30.0), (50.0, tilt), (60.0, tilt), (0.0, 30.0)]
        {
            stage.edit(prop).translation.z = z;
            stage.step(1);
            stage.assert_pose(prop, 0.0, tilt);
            stage.assert_all_sleep();
        }
        assert_eq!(
            stage.world().resource::<Heard>().0,
            [("found", prop), ("lost", prop), ("found", prop)]
        );
    }
}

#[test]
fn once_waits_for_ground_and_then_leaves() {
    let mut stage = listening_stage();
    let prop = stage.spawn_at(snapped(30.0).with_half_life(1.0).once(), 0.0, 3.0, 50.0);
    stage.step(5);
    assert!(stage.has::<AlignToNormal>(prop));
    stage.edit(prop).translation.z = 0.0;
    stage.step(1);
    stage.assert_pose(prop, 0.0, 9.0);
    assert!(!stage.has::<AlignToNormal>(prop) && stage.hit(prop).is_some());
    assert_eq!(stage.world().resource::<Heard>().0, [("found", prop)]);
}

#[test]
fn an_observer_may_despawn_what_it_hears_about() {
    let mut stage = Stage::with_slope(30.0);
    let props = [(); 2].map(|()| stage.spawn(snapped(30.0).once()));
    stage.app.add_observer(move |_: On<GroundFound>, mut commands: Commands| {
        props.iter().for_each(|&prop| commands.entity(prop).try_despawn());
    });
    stage.step(2);
    assert!(!stage.has::<Transform>(props[1]));
    assert_eq!(stage.warnings(), [""; 0]);
}
