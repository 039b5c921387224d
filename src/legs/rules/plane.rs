//! A piece of ground, and the steps between two.

use bevy::prelude::*;

/// Ground that is flat around a point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Plane {
    pub point: Vec3,
    /// Its rise for each unit along X, and along Z.
    pub slope: Vec2,
}

impl Plane {
    /// `None` if it is too steep to stand on. The `normal` need not be of unit length.
    pub fn facing(point: Vec3, normal: Vec3) -> Option<Self> {
        /// The tangent of 60°.
        const STEEPEST: f32 = 1.73;

        let slope = -normal.xz() / normal.y;
        (normal.y > 0.0 && slope.length_squared() < STEEPEST * STEEPEST)
            .then_some(Self { point, slope })
    }

    pub fn level(point: Vec3) -> Self {
        Self { point, slope: Vec2::ZERO }
    }

    /// Its height over or under a point.
    pub fn height_at(&self, point: Vec3) -> f32 {
        self.point.y + self.slope.dot((point - self.point).xz())
    }

    /// How far a point is above it, along Y.
    pub fn gap_to(&self, point: Vec3) -> f32 {
        point.y - self.height_at(point)
    }

    /// The same plane, around its point that is over or under another.
    pub fn around(&self, point: Vec3) -> Self {
        Self { point: point.with_y(self.height_at(point)), ..*self }
    }

    pub fn raised_by(&self, height: f32) -> Self {
        Self { point: self.point + Vec3::Y * height, ..*self }
    }

    /// The sudden part of the rise from this plane's point to that of the `next`, such as a stair.
    ///
    /// Ground with one crease in it rises by something between what its two faces would. The rest is a step.
    pub fn step_to(&self, next: &Self) -> f32 {
        let way = next.point - self.point;
        let before = self.slope.dot(way.xz());
        let after = next.slope.dot(way.xz());
        way.y - way.y.max(before.min(after)).min(before.max(after))
    }
}

#[test]
fn only_what_no_slope_explains_is_a_step() {
    let plane =
        |x: f32, y: f32, slope: f32| Plane { point: vec3(x, y, 0.0), slope: Vec2::X * slope };
    for (name, from, to, step) in [
        ("a floor", plane(0.0, 0.0, 0.0), plane(1.0, 0.0, 0.0), 0.0),
        ("a slope", plane(0.0, 0.0, 0.5), plane(1.0, 0.5, 0.5), 0.0),
        ("the foot of a slope", plane(0.0, 0.0, 0.0), plane(1.0, 0.25, 0.5), 0.0),
        ("a stair up", plane(0.0, 0.0, 0.0), plane(1.0, 0.25, 0.0), 0.25),
        ("a stair down", plane(0.0, 0.0, 0.0), plane(1.0, -0.25, 0.0), -0.25),
        ("a kerb on a slope", plane(0.0, 0.0, 0.5), plane(1.0, 0.75, 0.5), 0.25),
        ("ground that was raised", plane(0.0, 0.0, 0.5), plane(0.0, 0.25, 0.5), 0.25),
    ] {
        assert_eq!(from.step_to(&to), step, "{name}");
    }
}
