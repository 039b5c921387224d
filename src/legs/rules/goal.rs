//! Where one foot has to go.

use bevy::{math::ops, prelude::*};

use super::plane::Plane;

/// A foot as the clip has posed it.
#[derive(Clone, Copy)]
pub(crate) struct Foot {
    /// The point that it turns about.
    pub ankle: Vec3,
    /// The heel and the toe.
    pub sole: [Vec3; 2],
}

impl Foot {
    /// How high the clip holds the sole over the model's `floor`.
    pub fn lift(&self, floor: &Plane) -> f32 {
        floor.gap_to(self.sole[0]).min(floor.gap_to(self.sole[1]))
    }

    /// How far up it has to go once it has been given a `turn`, to be as high over the ground as it was over the floor.
    /// `grounds` is the ground under the heel and under the toe. The end that touches first counts.
    pub fn rise(&self, turn: Quat, floor: &Plane, grounds: &[Plane; 2]) -> f32 {
        let gap_under = |end: usize| {
            let turned = self.ankle + turn * (self.sole[end] - self.ankle);
            grounds[end].gap_to(turned)
        };
        self.lift(floor) - gap_under(0).min(gap_under(1))
    }

    /// The slope to add for a foot that has only one end on a stair, so that the other comes down to the stair below.
    /// `step` is the rise of the ground from the heel to the toe.
    pub fn slope_over_edge(&self, floor: &Plane, step: f32) -> Vec2 {
        let [heel, toe] = self.sole;
        // The clip may hold the lower end down already, as when it raises the heel.
        let posed_rise = floor.gap_to(toe) - floor.gap_to(heel);
        let missing_rise = (step - posed_rise).max(step.min(0.0)).min(step.max(0.0));
        let run = (toe - heel).xz();
        run * missing_rise / (toe - heel).length_squared().max(f32::MIN_POSITIVE)
    }
}

/// The slope of the ground under a sole, without any step. `grounds` is the ground under its heel and under its toe.
pub(crate) fn slope_under([heel, toe]: &[Plane; 2]) -> Vec2 {
    let mean = heel.slope.midpoint(toe.slope);
    let way = toe.point - heel.point;
    let run = way.xz();
    // Across a crease both ends touch.
    let missing_rise = way.y - heel.step_to(toe) - mean.dot(run);
    mean + run * missing_rise / run.length_squared().max(f32::MIN_POSITIVE)
}

/// The turn of a foot that was posed for a floor with one slope, and stands on ground that has this `tilt` more.
pub(crate) fn turn(floor_slope: Vec2, tilt: Vec2) -> Quat {
    /// An ankle goes no farther.
    const WIDEST: f32 = 35f32.to_radians();

    if tilt == Vec2::ZERO {
        return Quat::IDENTITY;
    }
    let normal = |slope: Vec2| vec3(-slope.x, 1.0, -slope.y).normalize();
    let from = normal(floor_slope);
    let to = normal(floor_slope + tilt);
    if from.dot(to) < ops::cos(WIDEST) {
        return Quat::from_axis_angle(from.cross(to).normalize(), WIDEST);
    }
    Quat::from_vec4(from.cross(to).extend(1.0 + from.dot(to))).normalize()
}

/// It points along +X. Its heel is `heel_lift` over the floor, and its toe `toe_lift`.
#[cfg(test)]
fn foot_with(heel_lift: f32, toe_lift: f32) -> Foot {
    Foot {
        ankle: vec3(0.0, 0.1, 0.0),
        sole: [vec3(-0.1, heel_lift, 0.0), vec3(0.2, toe_lift, 0.0)],
    }
}

#[test]
fn a_sole_keeps_its_lift_over_the_ground_that_it_touches_first() {
    for (name, foot, heights, rise) in [
        ("on the floor", foot_with(0.0, 0.0), [0.0, 0.0], 0.0),
        ("on a lower stair", foot_with(0.0, 0.0), [-0.15, -0.15], -0.15),
        ("swinging over a higher stair", foot_with(0.2, 0.1), [0.15, 0.15], 0.15),
        ("with its toe on a higher stair", foot_with(0.0, 0.0), [0.0, 0.15], 0.15),
        ("with its raised heel over a higher stair", foot_with(0.1, 0.0), [0.15, 0.0], 0.05),
    ] {
        let grounds = heights.map(|height| Plane::level(Vec3::Y * height));
        let found = foot.rise(Quat::IDENTITY, &Plane::default(), &grounds);
        assert!((found - rise).abs() < 1e-6, "{name}: {found}");
    }
}

#[test]
fn a_foot_turns_with_the_ground_by_up_to_35_degrees() {
    for (floor, ground, degrees) in [
        (0.0, 0.0, 0.0),
        (0.0, 20.0, 20.0),
        (0.0, -50.0, -35.0),
        (20.0, 20.0, 0.0),
        (20.0, 0.0, -20.0),
    ] {
        let [floor, ground] = [floor, ground].map(|angle: f32| Vec2::X * angle.to_radians().tan());
        let right = Quat::from_rotation_z(f32::to_radians(degrees));
        assert!(turn(floor, ground - floor).abs_diff_eq(right, 1e-6), "{degrees}");
    }
}

#[test]
fn a_sole_lies_along_a_crease_and_level_on_a_stair() {
    let heel = Plane::default();
    for (name, toe_height, toe_slope, slope) in [
        ("a floor", 0.0, 0.0, 0.0),
        ("a slope that begins at the toe", 0.0, 0.4, 0.0),
        ("a slope that begins in the middle", 0.05, 0.4, 0.2),
        ("a stair", 0.15, 0.0, 0.0),
    ] {
        let toe = Plane { point: vec3(0.25, toe_height, 0.0), slope: Vec2::X * toe_slope };
        assert!(slope_under(&[heel, toe]).abs_diff_eq(Vec2::X * slope, 1e-6), "{name}");
    }
}

#[test]
fn a_foot_on_an_edge_tips_only_as_far_as_the_clip_has_not() {
    for (name, foot, step, slope) in [
        ("flat, with its toe on the edge", foot_with(0.0, 0.0), 0.15, 0.5),
        ("flat, with its heel on the edge", foot_with(0.0, 0.0), -0.15, -0.5),
        ("with its heel high over the edge", foot_with(0.2, 0.0), -0.15, 0.0),
    ] {
        let found = foot.slope_over_edge(&Plane::default(), step);
        assert!(found.abs_diff_eq(Vec2::X * slope, 1e-6), "{name}: {found}");
    }
}
