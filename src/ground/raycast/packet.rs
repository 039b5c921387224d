//! Packets of eight rays and their hits, and batches of packets.

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::ray::{Hit, Ray, RayResult};
use crate::contact::hit::GroundMiss;
use crate::contact::state::{Hint, NO_HINT};
use crate::{ground::index::Segment, simd::*};

/// How many rays go through a loop together. One in eight may leave its triangle, and those must be enough
/// to overlap their waits for memory.
pub(crate) const BATCH: usize = 128;
pub(crate) const PACKETS: usize = BATCH / LANES;

/// Something for each member of a batch.
pub(crate) type Batch<T> = ArrayVec<T, BATCH>;
/// Something for each packet of a batch.
pub(crate) type Packets<T> = ArrayVec<T, PACKETS>;

/// A [`Ray`] in each lane that is `used`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rayx8 {
    pub used: Mask,
    pub origin: DVec3x8,
    pub up: DVec3x8,
    pub min_height: f64x8,
    pub step: f32x8,
    pub reach: f32x8,
    pub tolerance: f32x8,
    pub layers: [u32; LANES],
    pub body: [Option<Entity>; LANES],
    pub smooth: Mask,
    pub radial: Mask,
    /// The rays that are cast often enough to repay the building of a mesh's adjacency.
    pub uses_hint: Mask,
    pub hints: [Hint; LANES],
    /// The index of the entity whose surface each hint is most likely of.
    pub last_surface: [u32; LANES],
}

impl Rayx8 {
    #[inline(always)]
    pub fn at(&self, lane: usize) -> Ray {
        Ray {
            origin: self.origin.at(lane),
            up: self.up.at(lane),
            min_height: self.min_height.at(lane),
            step: self.step.at(lane),
            reach: self.reach.at(lane),
            tolerance: self.tolerance.at(lane),
            layers: self.layers[lane],
            body: self.body[lane],
            smooth: self.smooth.test(lane),
            radial: self.radial.test(lane),
        }
    }

    /// Puts a ray with no hint in one lane. It most likely meets the surface `likely`.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, ray: &Ray, likely: Entity) {
        self.move_to(lane, ray);
        self.used.set(lane, true);
        self.step.set(lane, ray.step);
        self.reach.set(lane, ray.reach);
        self.tolerance.set(lane, ray.tolerance);
        self.smooth.set(lane, ray.smooth);
        self.radial.set(lane, ray.radial);
        (self.layers[lane], self.body[lane]) = (ray.layers, ray.body);
        (self.hints[lane], self.last_surface[lane]) = (NO_HINT, likely.index_u32());
    }

    #[inline(always)]
    pub fn segment(&self, lane: usize) -> Segment {
        Segment::thin(
            self.origin.at(lane),
            self.up.at(lane),
            (self.min_height.at(lane), f64::INFINITY),
        )
    }

    /// Moves the ray in one lane to where `ray` is.
    #[inline(always)]
    pub fn move_to(&mut self, lane: usize, ray: &Ray) {
        self.origin.set(lane, ray.origin);
        self.up.set(lane, ray.up);
        self.min_height.set(lane, ray.min_height);
    }

    #[inline(always)]
    pub fn point_at(&self, height: f64x8) -> DVec3x8 {
        self.origin + self.up * height
    }

    /// Moves the origins of some rays along up.
    pub fn raise(&mut self, lanes: Mask, height: impl FnOnce(&Self) -> f64x8) {
        if lanes.any() {
            let mut height = height(self);
            height.set_where(!lanes, || f64x8::ZERO);
            self.origin = self.point_at(height);
            self.min_height = self.min_height - height;
        }
    }
}

/// A [`RayResult`] in each lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hitx8 {
    pub found: Mask,
    pub surface: [Entity; LANES],
    pub height: f64x8,
    pub normal: Vec3x8,
    pub upward: Mask,
    /// Why a lane is not `found`. A lane that had no ray is `Invalid`.
    pub miss: [GroundMiss; LANES],
    /// The lanes that were answered by their cached triangle, and so have kept their hint.
    pub from_cache: Mask,
    /// For a ray that has just left its cached triangle, the corner that is opposite the edge which it left by.
    pub exits: [Option<u8>; LANES],
}

impl Default for Hitx8 {
    #[inline(always)]
    fn default() -> Self {
        Self {
            found: Mask::NONE,
            surface: [Entity::PLACEHOLDER; LANES],
            height: f64x8::ZERO,
            normal: Vec3x8::splat(Vec3::Y),
            upward: Mask::ALL,
            miss: [GroundMiss::Invalid; LANES],
            from_cache: Mask::NONE,
            exits: [None; LANES],
        }
    }
}

impl Hitx8 {
    #[inline(always)]
    pub fn at(&self, lane: usize) -> RayResult {
        let hit = || Hit {
            surface: self.surface[lane],
            height: self.height.at(lane),
            normal: self.normal.at(lane).into(),
            upward: self.upward.test(lane),
        };
        self.found.test(lane).then(hit).ok_or(self.miss[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, found: RayResult) {
        self.found.set(lane, found.is_ok());
        match found {
            Ok(hit) => {
                self.surface[lane] = hit.surface;
                self.height.set(lane, hit.height);
                self.normal.set(lane, hit.normal.into());
                self.upward.set(lane, hit.upward);
            }
            Err(reason) => self.miss[lane] = reason,
        }
    }

    /// Makes a lane a miss, with nothing left in it of what its search has tried.
    pub(super) fn clear(&mut self, lane: usize, reason: GroundMiss) {
        let blank =
            Hit { surface: Entity::PLACEHOLDER, height: 0.0, normal: Vec3A::Y, upward: true };
        self.set(lane, Ok(blank));
        self.set(lane, Err(reason));
    }

    /// The hits that are well within the reach of their rays.
    #[inline(always)]
    pub fn within_reach(&self, rays: &Rayx8) -> Mask {
        let is_limited = self.found & rays.reach.simd_lt(f32::INFINITY);
        self.found & !is_limited.and(|| !self.height.abs().simd_le(widen(rays.reach)))
    }
}
