//! What steers the front wheels, and what does not.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use super::garage::*;
use super::wheels_of;
use crate::support::{shapes, stage::*};

#[test]
fn a_parked_car_that_trembles_does_not_steer() {
    for frame_rate in [30.0, 60.0, 500.0] {
        let (mut stage, car) = Car::parked();
        stage.set_frame_time(1.0 / frame_rate);
        for _ in 0..60 {
            drive(&mut stage, car.root, 0.0, 0.003f32.to_radians());
        }
        assert_eq!(steering_degrees(&stage, car.wheels[0]).round(), 0.0, "{frame_rate}");
    }
}

#[test]
fn a_parked_car_that_is_put_straight_does_not_go_to_full_lock() {
    let (mut stage, car) = Car::parked();
    drive(&mut stage, car.root, 0.0, 0.5);
    stage.step(30);
    assert!(steering_degrees(&stage, car.wheels[0]).abs() < 5.0);
}

#[test]
fn to_drive_straight_over_hills_and_stop_does_not_steer() {
    let height = |x: f32, z: f32| 1.2 * (0.3 * x + 0.2 * z + 1.0).sin() + (0.35 * z).cos();
    for settings in [AlignToNormal::prop(100.0).with_half_life(0.1), AlignToNormal::car()] {
        let mut stage = Stage::new();
        stage.spawn((HeightFunction::new(height), AlignSurface::default()));
        let car = Car::new(&mut stage, settings);
        for frame in 0..600 {
            if frame % 100 < 60 {
                stage.edit(car.root).translation.z -= 0.1;
            }
            stage.step(1);
            let steering = steering_degrees(&stage, car.wheels[0]);
            assert!(steering.abs() < 1.0, "{steering}° in frame {frame}");
        }
    }
}

#[test]
fn a_ferry_that_rolls_and_pitches_does_not_steer_its_car() {
    let mut stage = Stage::new();
    let ferry = stage.ground(shapes::deck(60.0), default());
    let place = Transform::from_xyz(3.0, 0.0, 5.0).with_rotation(yaw(40.0));
    let car = Car::new(&mut stage, (AlignToNormal::car().riding(), place));
    for frame in 0..400 {
        let seconds = frame as f32 / 60.0;
        let pitch = Quat::from_rotation_x(0.04 * (1.3 * seconds).sin());
        stage.edit(ferry).rotation = pitch * roll(6.0 * (2.0 * seconds).sin());
        stage.step(1);
        assert!(steering_degrees(&stage, car.wheels[0]).abs() < 1.0, "frame {frame}");
    }
}

#[test]
fn a_cart_in_2d_keeps_its_wheels_in_the_plane_when_it_is_flipped() {
    let flips: [fn(&mut Transform); 2] =
        [|place| place.scale.x *= -1.0, |place| place.rotate_y(core::f32::consts::PI)];
    for flip in flips {
        let mut stage = Stage::new();
        let line = GroundPolyline::new([vec2(-50.0, -5.0), vec2(50.0, 5.0)]);
        stage.spawn((line, AlignSurface::default()));
        let cart = stage.spawn(AlignToNormal::vehicle(vec2(2.4, 0.0)));
        let mut add_wheel = |x| {
            let place = Transform::from_xyz(x, RADIUS, 0.0);
            stage.spawn((GroundWheel::new(RADIUS).steered(), place, ChildOf(cart)))
        };
        let wheels = [add_wheel(1.2), add_wheel(-1.2)];
        stage.step(3);
        flip(&mut stage.edit(cart));
        stage.step(30);
        for wheel in wheels {
            assert!(degrees_apart(stage.rotation(wheel), Quat::IDENTITY) < 0.01);
        }
    }
}

#[test]
fn steering_is_eased_at_any_frame_rate_and_stays_when_the_car_stops() {
    for frame_rate in [30.0, 240.0] {
        let (mut stage, car) = Car::parked();
        stage.set_frame_time(1.0 / f64::from(frame_rate));
        let way = 6.0 / frame_rate;
        let right = 35f32;
        let turn = way * right.to_radians().tan() / 2.4;
        for _ in 0..(frame_rate / 15.0) as usize {
            drive(&mut stage, car.root, way, turn);
        }
        assert_abs_diff_eq!(steering_degrees(&stage, car.wheels[0]), 19.1, epsilon = 0.1);
        stage.step(60);
        assert_abs_diff_eq!(steering_degrees(&stage, car.wheels[0]), right, epsilon = 0.5);
        stage.assert_all_sleep();
    }
}

#[test]
fn a_tank_does_not_steer_and_its_idler_rolls_with_its_road_wheels() {
    let mut stage = level_stage();
    let tank =
        Car::new(&mut stage, (AlignToNormal::car(), GroundWheels::default().without_steering()));
    let idler = GroundWheel::new(0.28).with_travel(0.0, 0.0);
    let idler = stage.spawn((idler, Transform::from_xyz(1.4, 0.8, -1.8), ChildOf(tank.root)));
    stage.step(3);
    for _ in 0..20 {
        drive(&mut stage, tank.root, 0.0, 0.01);
    }
    assert_eq!(stage.get::<WheelContact>(idler).hit(), None);
    assert!(degrees_apart(stage.rotation(idler), Quat::from_rotation_x(-1.0)) < 0.5);
    assert_eq!(wheels_of(&mut stage).iter().filter(|(_, wheel)| !wheel.steered).count(), 5);
    assert_abs_diff_eq!(steering_degrees(&stage, tank.wheels[0]), 0.0, epsilon = 1e-3);
}
