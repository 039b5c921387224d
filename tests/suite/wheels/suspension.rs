//! No tyre is in the ground, and the body moves as if it had springs.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::garage::*;
use super::{Velocity, launch};
use crate::support::{data, shapes, stage::*};

/// In radii.
const DEEPEST: f32 = -0.06;

fn presets() -> [AlignToNormal; 3] {
    [
        AlignToNormal::car(),
        AlignToNormal::vehicle(vec2(1.6, 2.4)),
        AlignToNormal::car().with_half_life(0.3),
    ]
}

/// Its crest is at 0, and each side is 5 long.
fn ridge(along: f32) -> f32 {
    (5.0 - along.abs()).max(0.0) * 28f32.to_radians().tan()
}

/// The least and the greatest clearance of a tyre, while a car drives so far at a `pace` for each frame.
fn clearances(
    stage: &mut Stage,
    car: &Car,
    way: f32,
    pace: f32,
    height: impl Fn(Vec3) -> f32,
) -> (f32, f32) {
    stage.step(3);
    let mut all = Vec::new();
    for _ in 0..(way / pace) as usize {
        drive(stage, car.root, pace, 0.0);
        all.extend(car.wheels.map(|wheel| clearance(stage, wheel, Vec3::X, &height)));
    }
    (all.iter().copied().fold(f32::MAX, f32::min), all.iter().copied().fold(f32::MIN, f32::max))
}

#[test]
fn tyres_stay_on_a_ridge_at_any_speed() {
    for settings in presets() {
        for pace in [0.02, 0.1, 25.0 / 60.0] {
            let mut stage = Stage::new();
            stage.ground(shapes::field(|_, z| ridge(z)), default());
            let car = Car::new(&mut stage, (settings, Transform::from_xyz(0.0, 0.0, 7.5)));
            let (least, most) = clearances(&mut stage, &car, 15.0, pace, |point| ridge(point.z));
            assert!(least > DEEPEST && most < 0.2, "{least} to {most} at {pace}: {settings:?}");
        }
    }
}

#[test]
fn no_tyre_is_in_a_ridge_that_is_crossed_at_an_angle() {
    for degrees in [15.0, 30.0, 45.0, 60.0] {
        let mut stage = Stage::new();
        stage.ground(shapes::grid(30, 1.0, |_, z| ridge(z)).to_mesh(), default());
        let start = Transform::from_rotation(yaw(degrees)) * Transform::from_xyz(0.0, 0.0, 7.5);
        let car = Car::new(&mut stage, (AlignToNormal::car(), start));
        let (least, _) = clearances(&mut stage, &car, 15.0, 0.03, |point| ridge(point.z));
        assert!(least > DEEPEST, "{least} at {degrees}°");
    }
}

#[test]
fn no_tyre_of_a_long_vehicle_is_in_a_ridge() {
    let height = |z: f32| (9.0 - z.abs()).max(0.0) * 20f32.to_radians().tan();
    let vehicles: [(&str, f32, f32, &[f32]); 4] = [
        ("a limousine", 0.33, 0.8, &[-3.3, 3.3]),
        ("a lorry", 0.5, 1.1, &[-2.8, 1.5, 2.8]),
        ("a six-wheeler", 0.5, 1.1, &[-2.5, 0.0, 2.5]),
        ("an eight-wheeler", 0.55, 1.2, &[-2.4, -0.8, 0.8, 2.4]),
    ];
    for (name, radius, half_track, axles) in vehicles {
        for pace in [0.05, 0.3] {
            let mut stage = Stage::new();
            stage.ground(shapes::grid(40, 1.0, |_, z| height(z)).to_mesh(), default());
            let start = Transform::from_xyz(0.0, 0.0, 14.0);
            let vehicle = stage.spawn((AlignToNormal::car(), GroundWheels::default(), start));
            add_node(&mut stage, vehicle, Cuboid::new(2.0, 1.0, 7.5).into(), Vec3::Y * 1.3);
            let hubs =
                axles.iter().flat_map(|&z| [-half_track, half_track].map(|x| vec3(x, radius, z)));
            let wheels: Vec<_> =
                hubs.map(|hub| add_node(&mut stage, vehicle, tyre(radius), hub)).collect();
            stage.step(3);
            let mut least = f32::MAX;
            for _ in 0..(28.0 / pace) as usize {
                drive(&mut stage, vehicle, pace, 0.0);
                for &wheel in &wheels {
                    least = least.min(clearance(&stage, wheel, Vec3::X, |point| height(point.z)));
                }
            }
            assert!(least > DEEPEST, "{name} at {pace}: {least}");
        }
    }
}

#[test]
fn no_tyre_is_in_a_ridge_in_2d() {
    for is_measured in [true, false] {
        let mut stage = Stage::new();
        let line = GroundPolyline::new([-20.0, -5.0, 0.0, 5.0, 20.0].map(|x| vec2(x, ridge(x))));
        stage.spawn((line, AlignSurface::default()));
        let settings =
            if is_measured { AlignToNormal::car() } else { AlignToNormal::vehicle(vec2(2.4, 0.0)) };
        let cart =
            stage.spawn((settings, GroundWheels::default(), Transform::from_xyz(-7.5, 0.0, 0.0)));
        add_node(&mut stage, cart, Rectangle::new(3.4, 0.6).into(), Vec3::Y * 0.8);
        let wheels = [-1.2, 1.2]
            .map(|x| add_node(&mut stage, cart, Circle::new(RADIUS).into(), vec3(x, RADIUS, 0.1)));
        for _ in 0..750 {
            stage.edit(cart).translation.x += 0.02;
            stage.step(1);
            for wheel in wheels {
                let clearance = clearance(&stage, wheel, Vec3::Z, |point| ridge(point.x));
                assert!(clearance > DEEPEST, "{clearance} at {}", stage.position(cart));
            }
        }
    }
}

#[test]
fn no_tyre_is_in_a_ramp_that_is_met_at_speed() {
    let height = |z: f32| (-z).max(0.0) * TAN30;
    for settings in presets() {
        for frame_rate in [30.0, 60.0, 144.0] {
            let mut stage = Stage::new();
            stage.set_frame_time(1.0 / f64::from(frame_rate));
            stage.ground(shapes::field(|_, z| height(z)), default());
            let car = Car::new(&mut stage, (settings, Transform::from_xyz(0.0, 0.0, 7.0)));
            let (least, most) =
                clearances(&mut stage, &car, 14.0, 25.0 / frame_rate, |point| height(point.z));
            assert!(
                least > DEEPEST && most < 0.2,
                "{least} to {most} at {frame_rate}: {settings:?}"
            );
        }
    }
}

#[test]
fn a_kerb_lifts_the_front_smoothly_and_leaves_the_rear_on_the_road() {
    const KERB: f32 = 0.15;

    let (mut stage, car) = Car::parked();
    stage.ground(Cuboid::new(9.0, 2.0 * KERB, 20.0), Transform::from_xyz(0.0, 0.0, -13.0));
    for _ in 0..120 {
        let before = stage.position(car.root).y;
        drive(&mut stage, car.root, 0.05, 0.0);
        let rise = stage.position(car.root).y - before;
        assert!(rise.abs() < KERB / 6.0, "{rise}");
        if stage.position(car.wheels[2]).z > RADIUS - 3.0 {
            assert!(stage.get::<WheelContact>(car.wheels[2]).compression().abs() < 0.2);
        }
    }
    stage.step(90);
    stage.assert_pose(car.root, KERB, 0.0);
    stage.assert_all_sleep();
}

#[test]
fn a_jump_ends_on_the_rear_tyres_and_the_nose_comes_down_smoothly() {
    let mut stage = level_stage();
    stage.app.add_systems(Update, launch);
    let ramp =
        Transform::from_xyz(0.0, 1.0, -8.0).with_rotation(Quat::from_rotation_x(0.5f32.atan()));
    stage.ground(shapes::deck(2.0 * 5f32.sqrt()), ramp);
    let settings = AlignToNormal::car().with_snap_mode(SnapMode::Floor);
    let car = Car::new(&mut stage, (settings, Velocity(Vec3::NEG_Z * 12.0)));
    stage.step(70);
    assert_eq!(stage.miss(car.root), Some(GroundMiss::Airborne));
    for _ in 0..120 {
        let before = stage.tilt_degrees(car.root);
        stage.step(1);
        assert!(before - stage.tilt_degrees(car.root) < 10.0);
        for wheel in car.wheels {
            let clearance = clearance(&stage, wheel, Vec3::X, |_| 0.0);
            assert!(clearance > DEEPEST, "{clearance}");
        }
    }
    stage.assert_pose(car.root, 0.0, 0.0);
}

#[test]
fn wheels_do_not_move_their_vehicle() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, z| ridge(z + 0.3 * x)), default());
    let start = (AlignToNormal::car(), Transform::from_xyz(0.0, 0.0, 7.0));
    let with_wheels = Car::new(&mut stage, start).root;
    let without = stage.spawn(start);
    add_model(&mut stage, without);
    for _ in 0..140 {
        stage.edit(with_wheels).translation.z -= 0.1;
        stage.edit(without).translation.z -= 0.1;
        stage.step(1);
        assert_eq!(stage.get::<Transform>(with_wheels), stage.get::<Transform>(without));
    }
}

#[test]
fn a_six_wheeler_that_was_saved_with_one_wheel_lowest_stands_on_all() {
    let height = |point: Vec3| 0.8 * (0.4 * point.x).sin() + (0.35 * point.z).cos();
    for raised in [[0.0, 0.04, 0.05, 0.1, 0.12, 0.15], [0.15, 0.1, 0.0, 0.04, 0.12, 0.18]] {
        let mut stage = Stage::new();
        stage.spawn((
            HeightFunction::new(move |x, z| height(vec3(x, 0.0, z))),
            AlignSurface::default(),
        ));
        let rover = stage.spawn((AlignToNormal::car(), GroundWheels::default()));
        add_node(&mut stage, rover, Cuboid::new(1.4, 0.6, 3.0).into(), Vec3::Y * 0.9);
        let wheels = [0, 1, 2, 3, 4, 5].map(|index| {
            let hub =
                vec3([-0.9, 0.9][index % 2], 0.25 + raised[index], [-1.2, 0.0, 1.2][index / 2]);
            add_node(&mut stage, rover, tyre(0.25), hub)
        });
        stage.step(3);
        for _ in 0..300 {
            drive(&mut stage, rover, 0.05, 0.002);
            for wheel in wheels {
                let clearance = clearance(&stage, wheel, Vec3::X, height);
                assert!(clearance.abs() < -DEEPEST, "{clearance} with {raised:?}");
            }
        }
        let steered = wheels.map(|wheel| stage.get::<GroundWheel>(wheel).steered);
        assert_eq!(steered, [true, true, false, false, false, false]);
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn no_tyre_of_a_real_vehicle_is_in_a_ridge() {
    for file in [
        "vehicles/car_sedan.gltf",
        "vehicles/tractor.glb",
        "vehicles/van.glb",
        "props/vehicle-truck-red.glb",
    ] {
        for pace in [0.01, 0.4] {
            let mut stage = Stage::in_folder(&data::folder(), |_| {});
            stage.ground(shapes::grid(30, 1.0, |_, z| ridge(z)).to_mesh(), default());
            let wheels = GroundWheels::default().with_forward(Dir3::Z);
            let car = stage.spawn_gltf(
                file,
                (AlignToNormal::car(), wheels, Transform::from_xyz(0.0, 0.0, -8.0)),
            );
            stage.step(3);
            let wheels = super::wheels_of(&mut stage);
            assert!(wheels.len() >= 2);
            let mut least = f32::MAX;
            for _ in 0..(16.0 / pace) as usize {
                drive(&mut stage, car, -pace, 0.0);
                for &(wheel, _) in &wheels {
                    least = least.min(clearance(&stage, wheel, Vec3::X, |point| ridge(point.z)));
                }
            }
            assert!(least > DEEPEST, "{file}: {least} at {pace}");
        }
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_guides_tank_does_not_sink_into_sharp_hills() {
    let hills: [fn(f32, f32) -> f32; 2] = [
        |x, z| (0.45 * x).sin() + 0.7 * (0.3 * z + 0.2 * x).cos(),
        |x, z| ridge((x + 0.3 * z).rem_euclid(14.0) - 7.0),
    ];
    for height in hills {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.spawn((HeightFunction::new(height), AlignSurface::default()));
        let settings = AlignToNormal::car().with_foot(Foot::Underside).upright();
        // It is then 6 long, and it faces −X.
        let tank = stage
            .spawn_gltf("vehicles/tank.glb", (settings, Transform::from_scale(Vec3::splat(0.4))));
        stage.step(3);
        for _ in 0..400 {
            stage.edit(tank).translation.x -= 0.08;
            stage.step(1);
            let place = *stage.get::<GlobalTransform>(tank);
            let across_tracks =
                |along| [-4.9, -3.1, 3.1, 4.9].map(|z| vec3(along as f32 * 0.2, 0.0, z));
            let soles = (-28..=28).flat_map(across_tracks).map(|sole| place.transform_point(sole));
            let least = soles.map(|sole| sole.y - height(sole.x, sole.z)).fold(f32::MAX, f32::min);
            assert!((-0.1..0.3).contains(&least), "{least}");
        }
    }
}
