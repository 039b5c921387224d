//! One ray, and what it hits.

use bevy::{math::DVec3, prelude::*};

use crate::contact::hit::GroundMiss;
use crate::ground::shapes::Ranking;
use crate::ground::surfaces::{Surface, tolerance_at};

/// Says which surfaces count as ground, beyond what a ray itself says.
pub(crate) type Filter<'a> = &'a (dyn Fn(&Surface) -> bool + Sync);

/// A ray that looks for ground both below and above its origin. Heights are world units along `up` from there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub origin: DVec3,
    pub up: DVec3,
    /// The height at which the ray ends, below the origin.
    pub min_height: f64,
    /// Ground up to this height is preferred to ground above it.
    pub step: f32,
    /// Ground farther than this from the origin is a miss.
    pub reach: f32,
    /// The height within which rounding hides whether the origin is over or under something.
    pub tolerance: f32,
    pub layers: u32,
    /// A moving body, of which no part is ground.
    pub body: Option<Entity>,
    pub smooth: bool,
    /// Whether the ray ends at the centre of a planet.
    pub radial: bool,
}

/// The ground on a ray.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub surface: Entity,
    /// World units along the ray from its origin.
    pub height: f64,
    /// Of unit length, in world space.
    pub normal: Vec3A,
    /// Whether it is the upper side of a face, and not an underside that was flipped.
    pub upward: bool,
}

pub(crate) type RayResult = Result<Hit, GroundMiss>;

impl Ray {
    /// An endless ray that prefers the ground below its origin, and sees every layer.
    pub fn new(origin: DVec3, up: DVec3) -> Self {
        Self {
            origin,
            up,
            min_height: f64::NEG_INFINITY,
            step: 0.0,
            reach: f32::INFINITY,
            tolerance: 4.0 * tolerance_at(origin) as f32,
            layers: u32::MAX,
            body: None,
            smooth: false,
            radial: false,
        }
    }

    #[inline]
    pub fn point_at(&self, height: f64) -> DVec3 {
        self.origin + self.up * height
    }

    /// Moves the origin along the ray.
    pub fn raise(&mut self, height: f64) {
        (self.origin, self.min_height) = (self.point_at(height), self.min_height - height);
    }

    /// The [`tolerance`](Self::tolerance), in `f64`.
    pub fn rounding(&self) -> f64 {
        self.tolerance.into()
    }

    /// The step height, with room for rounding: ground that an entity was put on must stay within one of 0.
    pub fn highest_step(&self) -> f64 {
        f64::from(self.step) + self.rounding()
    }

    pub fn ranking(&self) -> Ranking {
        Ranking::new((self.min_height, f64::INFINITY), self.highest_step(), false)
    }

    pub fn reaches(&self, height: f64) -> bool {
        height.abs() <= self.reach.into() || height.abs() <= f64::from(self.reach) + self.rounding()
    }

    pub fn accepts(&self, surface: &Surface) -> bool {
        surface.mark.layers & self.layers != 0
            && (self.body.is_none() || surface.world.body != self.body)
    }
}
