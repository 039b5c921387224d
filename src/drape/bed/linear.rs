//! Linear functions of x and z.

use core::ops::{Add, Neg, Sub};

use bevy::{math::DVec2, prelude::*};

/// It gives the height of a plane, or the distance from a line. As a bound, it keeps the side where it is positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Linear {
    pub at_origin: f32,
    /// The rise along x and along z.
    pub gradient: Vec2,
}

impl Linear {
    /// The distance from the line through two points, positive on the side of `(to - from).perp()`.
    ///
    /// Swapping the points gives exactly the opposite, so nothing falls between two triangles that share an edge.
    pub fn left_of(from: DVec2, to: DVec2) -> Self {
        let edge = to - from;
        let normal = edge.perp() / edge.length();
        Self { at_origin: -normal.dot(from.midpoint(to)) as f32, gradient: normal.as_vec2() }
    }

    pub fn at(self, point: Vec2) -> f32 {
        self.at_origin + self.gradient.dot(point)
    }

    /// The values at three points.
    pub fn at_three(self, all_x: Vec3A, all_z: Vec3A) -> Vec3A {
        self.at_origin + (self.gradient.x * all_x + self.gradient.y * all_z)
    }

    /// Whether what lies exactly on the line is kept. That is so for one of two opposite bounds.
    pub fn wins_ties(self) -> bool {
        self.gradient.to_array() > [0.0, 0.0]
    }
}

impl Neg for Linear {
    type Output = Self;

    fn neg(self) -> Self {
        Self { at_origin: -self.at_origin, gradient: -self.gradient }
    }
}

impl Add<f32> for Linear {
    type Output = Self;

    fn add(self, constant: f32) -> Self {
        Self { at_origin: self.at_origin + constant, ..self }
    }
}

impl Sub<f32> for Linear {
    type Output = Self;

    fn sub(self, constant: f32) -> Self {
        self + -constant
    }
}

impl Sub for Linear {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            at_origin: self.at_origin - other.at_origin,
            gradient: self.gradient - other.gradient,
        }
    }
}
