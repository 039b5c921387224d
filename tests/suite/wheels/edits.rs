//! Wheels whose `Transform` the game, or a clip, writes too.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use super::garage::*;
use super::{hub_of, on_level_ground};
use crate::support::stage::*;

#[test]
fn a_wheel_that_a_clip_spins_shows_that_roll_and_stays_on_in_a_jump() {
    let mut stage = level_stage();
    let car = Car::new(&mut stage, AlignToNormal::car().with_snap_mode(SnapMode::Floor));
    let wheel = car.wheels[2];
    stage.step(3);
    for frame in 1..=80 {
        let of_clip = Quat::from_rotation_x(-0.3 * frame as f32);
        stage.edit(wheel).rotation = of_clip;
        stage.edit(car.root).translation.y += if frame > 20 { 0.05 } else { 0.0 };
        drive(&mut stage, car.root, 0.07, 0.0);
        assert!(degrees_apart(stage.rotation(wheel), of_clip) < 0.01, "frame {frame}");
    }
    assert_abs_diff_eq!(stage.get::<Transform>(wheel).translation.y, RADIUS / 2.0, epsilon = 1e-4);
}

#[test]
fn what_is_written_in_a_bend_does_not_leave_a_wheel_askew() {
    let edits: [fn(&mut Transform); 3] = [
        |wheel| wheel.scale.x *= 1.01,
        |wheel| wheel.rotate_local_x(-0.2),
        |wheel| wheel.translation.y += 0.001,
    ];
    for edit in edits {
        let (mut stage, car) = Car::parked();
        for _ in 0..30 {
            edit(&mut stage.edit(car.wheels[0]));
            drive(&mut stage, car.root, 0.1, 0.02);
        }
        assert_abs_diff_eq!(steering_degrees(&stage, car.wheels[0]), 25.6, epsilon = 0.1);
        for _ in 0..30 {
            drive(&mut stage, car.root, 0.1, 0.0);
        }
        assert_abs_diff_eq!(steering_degrees(&stage, car.wheels[0]), 0.0, epsilon = 0.1);
    }
}

#[test]
fn a_wheel_rolls_about_its_own_axle_under_a_fork_and_with_camber() {
    let mut stage = level_stage();
    let car = Car::new(&mut stage, AlignToNormal::vehicle(vec2(1.6, 2.4)));
    stage.edit(car.wheels[0]).rotation = roll(10.0);
    stage.edit(car.wheels[1]).rotation = yaw(25.0);
    // No axis of this one is its axle.
    let askew = yaw(20.0) * roll(15.0);
    stage.edit(car.wheels[2]).rotation = askew;
    stage.edit_mesh(car.wheels[2], |mesh| mesh.rotate_by(askew.inverse()));
    let fork = stage.spawn((Transform::from_xyz(0.0, RADIUS, -2.0), ChildOf(car.root)));
    let in_fork = stage.spawn((GroundWheel::new(RADIUS), ChildOf(fork)));
    stage.step(3);
    stage.edit(fork).rotation = yaw(60.0) * roll(20.0);

    let axles = [
        (car.wheels[0], Vec3::X, roll(10.0)),
        (car.wheels[1], Vec3::X, yaw(25.0)),
        (car.wheels[2], askew.inverse() * Vec3::X, Quat::IDENTITY),
        (in_fork, Vec3::X, yaw(60.0) * roll(20.0)),
    ];
    for _ in 0..40 {
        let before = axles.map(|(wheel, ..)| stage.rotation(wheel));
        drive(&mut stage, car.root, 0.1, 0.0);
        for ((wheel, own, right), before) in axles.into_iter().zip(before) {
            let axle = stage.get::<GlobalTransform>(wheel).rotation() * own;
            assert!(degrees_between(axle, right * Vec3::X) < 0.1, "{axle}");
            assert!(degrees_apart(stage.rotation(wheel), before) > 5.0);
        }
        assert_abs_diff_eq!(clearance(&stage, in_fork, Vec3::X, |_| 0.0), 0.0, epsilon = 0.01);
    }
}

#[test]
fn a_wheel_that_comes_off_is_left_alone() {
    let (mut stage, car) = Car::parked();
    stage.world().entity_mut(car.wheels[0]).remove::<ChildOf>();
    let place = *stage.get::<Transform>(car.wheels[0]);
    drive(&mut stage, car.root, 0.1, 0.0);
    assert_eq!(stage.get::<Transform>(car.wheels[0]), &place);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_parked_wheel_that_is_raised_comes_back_to_the_ground() {
    let (mut stage, car) = Car::parked();
    stage.edit(car.wheels[0]).translation.y += 0.1;
    stage.step(1);
    assert_abs_diff_eq!(stage.position(car.wheels[0]), HUBS[0], epsilon = 1e-4);
    stage.assert_all_sleep();

    // The origin of this one is far from its hub, and goes round that as it rolls.
    let (mut stage, car, [wheel, ..]) = on_level_ground(AlignToNormal::car());
    drive(&mut stage, car, 0.4, 0.0);
    let hub = hub_of(&stage, wheel);
    stage.edit(wheel).translation.y += 0.1;
    stage.step(1);
    assert_abs_diff_eq!(hub_of(&stage, wheel), hub, epsilon = 1e-4);
    assert_abs_diff_eq!(
        stage.get::<WheelContact>(wheel).compression(),
        -0.1 / 0.15,
        epsilon = 1e-3
    );
}
