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
