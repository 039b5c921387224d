//! Clingers that go round corners.

use std::f32::consts::TAU;

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

fn clingers() -> [AlignToNormal; 4] {
    let clinger = snapped(100.0).with_up(AlignUp::Cling);
    [
        clinger,
        clinger.with_reach(0.5),
        clinger.with_footprint(Vec2::splat(0.5)),
        clinger.with_foot(Foot::At(Vec3::NEG_Y * 0.02)),
    ]
}

fn walk(stage: &mut Stage, walker: Entity, stride: Vec3, steps: usize) {
    stage.step(1);
    for _ in 0..steps {
        let mut transform = stage.edit(walker);
        let step = transform.rotation * stride;
        transform.translation += step;
        stage.step(1);
        assert!(stage.hit(walker).is_some());
    }
}

#[test]
fn a_clinger_goes_over_an_edge() {
    for settings in clingers() {
        // In the void, and on a floor. Then turned as a whole, with the walker as its child.
        for (floor, turn) in
            [(false, Quat::IDENTITY), (true, Quat::IDENTITY), (false, roll(50.0) * yaw(20.0))]
        {
            let mut stage = Stage::new();
            let cube = stage.ground(Cuboid::from_length(10.0), Transform::from_rotation(turn));
            if floor {
                stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -5.0, 0.0));
            }
            let ant = stage.spawn((settings, Transform::from_xyz(0.0, 5.0, -4.0), ChildOf(cube)));
            walk(&mut stage, ant, Vec3::NEG_Z * 0.02, 200);
            assert_abs_diff_eq!(stage.position(ant), turn * vec3(0.0, 2.0, -5.0), epsilon = 0.03);
            assert_abs_diff_eq!(stage.up(ant), turn * Vec3::NEG_Z, epsilon = 1e-4);
            stage.assert_all_sleep();
        }
    }
}

#[test]
fn a_clinger_comes_right_round_a_solid_at_any_speed() {
    for (stride, steps) in [(0.1, 400), (0.32, 125), (2.5, 16)] {
        let mut stage = Stage::new();
        stage.ground(Cuboid::from_length(10.0), default());
        let ant = stage.spawn_at(clingers()[0].with_snap(0.3), 1.0, 5.3, 0.1);
        walk(&mut stage, ant, Vec3::NEG_Z * stride, steps);
        assert_abs_diff_eq!(stage.position(ant), vec3(1.0, 5.3, 0.1), epsilon = 0.01);
        assert!(degrees_apart(stage.rotation(ant), Quat::IDENTITY) < 0.01);
    }
}

#[test]
fn a_clinger_goes_up_a_wall_but_steps_onto_a_kerb() {
    for settings in clingers() {
        for (height, heading, end, up) in [
            (20.0, 0.0, vec3(0.0, 3.0, -1.0), Vec3::Z),
            (20.0, 60.0, vec3(-3.4641, 1.0, -1.0), Vec3::Z),
            (0.3, 0.0, vec3(0.0, 0.3, -4.0), Vec3::Y),
        ] {
            if height < 1.0 && settings.footprint != Vec2::ZERO {
                continue;
            }
            let mut stage = Stage::new();
            stage.ground(shapes::deck(40.0), default());
            stage
                .ground(Cuboid::new(20.0, 2.0 * height, 10.0), Transform::from_xyz(0.0, 0.0, -6.0));
            let ant = stage.spawn((settings, Transform::from_rotation(yaw(heading))));
            walk(&mut stage, ant, Vec3::NEG_Z * 0.02, 200);
            assert_abs_diff_eq!(stage.position(ant), end, epsilon = 0.03);
            assert_abs_diff_eq!(stage.up(ant), up, epsilon = 1e-4);
        }
    }
}

#[test]
fn a_clinger_can_be_teleported_through_a_wall() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(40.0), default());
    stage.ground(Cuboid::new(20.0, 20.0, 1.0), Transform::from_xyz(0.0, 0.0, -3.0));
    let ant = stage.spawn(clingers()[0]);
    walk(&mut stage, ant, Vec3::NEG_Z * 9.0, 1);
    assert_eq!(stage.position(ant), Vec3::NEG_Z * 9.0);
}

#[test]
fn a_clinger_goes_round_the_inside_and_the_outside_of_a_closed_outline() {
    for (sides, winding) in [(64, 1.0), (64, -1.0), (360, 1.0), (4, -1.0)] {
        for inside in [true, false] {
            let mut stage = Stage::new();
            let corner = |it: i32| {
                Vec2::from_angle(winding * ((it % sides) as f32 + 0.5) * TAU / sides as f32) * 100.0
            };
            stage.spawn((GroundPolyline::new((0..=sides).map(corner)), AlignSurface::default()));
            let least = 100.0 * (TAU / 2.0 / sides as f32).cos();
            let sprite =
                stage.spawn_at(clingers()[0], 0.0, if inside { -least } else { least }, 7.0);
            let mut turned = 0.0;
            for _ in 0..60 {
                let before = stage.edit(sprite).translation.xy();
                walk(&mut stage, sprite, Vec3::X * 12.0, 1);
                let (now, up) = (stage.position(sprite), stage.up(sprite));
                assert!(
                    (least - 0.01..100.01).contains(&now.xy().length())
                        && (now.z - 7.0).abs() < 1e-3,
                    "{now}"
                );
                assert_eq!(up.xy().dot(now.xy()) < 0.0, inside);
                turned += before.angle_to(now.xy());
            }
            assert!(turned.abs() > TAU, "{turned}");
        }
    }
}
