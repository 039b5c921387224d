//! `bevy_align::math` against `f64` and trigonometry.

use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use bevy::{
    math::{DMat3, DQuat, DVec3},
    prelude::*,
};
use bevy_align::math::*;

use crate::support::stage::{Dice, degrees_apart, radians_between};

/// Unit pairs at every angle, two thirds of them crowded toward 0 and π, down to 1e-9 from each.
fn unit_pairs() -> impl Iterator<Item = (Vec3, Vec3)> {
    let mut dice = Dice::new(1);
    (0..60_000).map(move |index| {
        let from = if index % 7 == 0 { DVec3::Y } else { dice.direction().as_dvec3().normalize() };
        let axis = from.cross(dice.direction().as_dvec3()).normalize();
        let tiny = 10f64.powf(dice.between(-9.0, 0.0).into());
        let angle = [tiny, PI - tiny, dice.0.f64() * PI][index % 3];
        (from.as_vec3(), (DQuat::from_axis_angle(axis, angle) * from).as_vec3())
    })
}

/// The same with lengths from 1e-9 to 1e9, and a fraction.
fn pairs() -> impl Iterator<Item = (Vec3, Vec3, f32)> {
    let mut dice = Dice::new(2);
    unit_pairs().map(move |(from, to)| {
        let mut length = || 10f32.powf(dice.between(-9.0, 9.0));
        (from * length(), to * length(), dice.between(-0.05, 1.05).clamp(0.0, 1.0))
    })
}

fn exact(from: Vec3, to: Vec3, fraction: f32) -> DQuat {
    let (a, b) = (from.as_dvec3(), to.as_dvec3());
    let axis = a.cross(b).try_normalize().unwrap_or_else(|| axis_angle(from, to).0.as_dvec3());
    DQuat::from_axis_angle(axis, radians_between(a, b) * f64::from(fraction))
}

#[track_caller]
fn assert_within(radians: f64, arc: Quat, (from, to, fraction): (Vec3, Vec3, f32)) {
    let error = exact(from, to, fraction).conjugate() * arc.as_dquat();
    let error = 2.0 * error.xyz().length().atan2(error.w.abs());
    assert!(error < radians, "off by {error} from {from} to {to} at {fraction}");
    assert_abs_diff_eq!(arc.length(), 1.0, epsilon = 1e-6);
}

#[test]
fn the_arc_is_within_a_microradian() {
    pairs().for_each(|(from, to, _)| assert_within(1e-6, rotation_arc(from, to), (from, to, 1.0)));
}

#[test]
fn a_share_of_the_arc_is_within_two_microradians_alone_and_in_lanes() {
    let (from, (to, fractions)): (Vec<_>, (Vec<_>, Vec<_>)) =
        pairs().map(|(a, b, t)| (a, (b, t))).unzip();
    let mut arcs = vec![Quat::NAN; from.len()];
    partial_arcs(&from, &to, &fractions, &mut arcs);
    for (input @ (from, to, fraction), arc) in pairs().zip(&arcs) {
        assert_within(2e-6, partial_arc(from, to, fraction), input);
        assert_within(2e-6, *arc, input);
    }
    let mut shifted = [Quat::NAN; 7];
    partial_arcs(&from[1..], &to[1..], &fractions[1..], &mut shifted);
    assert_eq!(shifted, arcs[1..8], "a result does not depend on its lane");
}

#[test]
fn the_matrix_is_accurate_and_orthonormal() {
    for (from, to) in unit_pairs().chain(pairs().map(|(from, to, _)| (from, to))) {
        let matrix = rotation_matrix(from, to).as_dmat3();
        assert!(matrix.abs_diff_eq(DMat3::from_quat(exact(from, to, 1.0)), 1e-5), "{from} to {to}");
        assert!((matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY, 1e-5), "{from} to {to}");
    }
}

#[test]
fn quaternion_matrix_and_acos_agree_where_acos_works() {
    for (from, to) in unit_pairs().filter(|(from, to)| from.dot(*to).abs() < 0.99) {
        let naive = Quat::from_axis_angle(from.cross(to).normalize(), from.dot(to).acos());
        assert!(degrees_apart(rotation_arc(from, to), naive) < 1e-3);
        assert!(rotation_matrix(from, to).abs_diff_eq(Mat3::from_quat(naive), 1e-5));
    }
}

#[test]
fn angles_are_accurate_at_both_ends_and_axes_are_unit() {
    for (from, to, _) in pairs() {
        let (axis, angle) = axis_angle(from, to);
        // Kahan's formula, which shares nothing with the one under test.
        let (a, b) = (from.as_dvec3().normalize(), to.as_dvec3().normalize());
        let expected = 2.0 * (a - b).length().atan2((a + b).length());
        approx::assert_relative_eq!(
            f64::from(angle),
            expected,
            max_relative = 1e-6,
            epsilon = 1e-15
        );
        assert_eq!(angle, angle_between(from, to));
        assert!(axis.is_normalized() && axis.as_dvec3().dot(a).abs() < 1e-6);
    }
}

#[test]
fn thirty_percent_of_a_right_angle_is_27_degrees() {
    assert_abs_diff_eq!(
        degrees_apart(partial_arc(Vec3::Y, Vec3::X, 0.3), Quat::IDENTITY),
        27.0,
        epsilon = 1e-4
    );
}

#[test]
fn opposite_vectors_turn_about_the_documented_perpendicular() {
    for (from, axis) in
        [(Vec3::Y, Vec3::Z), (vec3(3.0, -4.0, 0.0), Vec3::Z), (Vec3::NEG_Z, Vec3::X)]
    {
        assert_eq!(rotation_arc(from, -2.0 * from), Quat::from_vec4(axis.extend(0.0)));
        assert_eq!(axis_angle(from, -from), (axis, PI as f32));
        assert!(
            degrees_apart(
                partial_arc(from, -from, 0.5),
                Quat::from_axis_angle(axis, PI as f32 / 2.0)
            ) < 1e-4
        );
    }
}

#[test]
fn unusable_vectors_give_the_identity() {
    for bad in [Vec3::ZERO, Vec3::NAN, vec3(f32::INFINITY, 1.0, 0.0)] {
        for (a, b) in [(bad, Vec3::X), (Vec3::X, bad)] {
            let mut arcs = [Quat::NAN];
            partial_arcs(&[a], &[b], &[0.5], &mut arcs);
            assert_eq!([rotation_arc(a, b), partial_arc(a, b, 0.5), arcs[0]], [Quat::IDENTITY; 3]);
            assert_eq!(rotation_matrix(a, b), Mat3::IDENTITY);
            assert_eq!(axis_angle(a, b), (Vec3::Z, 0.0));
            assert_eq!(
                (signed_angle(a.xy(), b.xy()), rotation_arc_2d(a.xy(), b.xy())),
                (0.0, Rot2::IDENTITY)
            );
        }
    }
    assert_eq!(partial_arc(Vec3::X, Vec3::Y, f32::NAN), Quat::IDENTITY);
}

#[test]
fn two_dimensions_are_positive_counter_clockwise() {
    for degrees in -179..180 {
        let radians = (degrees as f32).to_radians();
        let (from, to) = (Vec2::from_angle(1.0) * 1e-9, Vec2::from_angle(1.0 + radians) * 1e9);
        assert_abs_diff_eq!(signed_angle(from, to), radians, epsilon = 1e-6);
        assert_abs_diff_eq!(rotation_arc_2d(from, to).as_radians(), radians, epsilon = 1e-6);
    }
    assert_eq!(
        [signed_angle(Vec2::X, Vec2::NEG_X), signed_angle(Vec2::NEG_X, Vec2::X)],
        [PI as f32; 2]
    );
}
