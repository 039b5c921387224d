//! A copy of the triangle that a ray hit last, which answers that ray for as long as it stays inside.
//!
//! Six walkers in seven are still on the triangle of the frame before. With a copy, they read neither the mesh nor the
//! broad phase. A copy gives the very bits that a search from the ray's hint would, so it can be dropped at any time.
//!
//! ```text
//!   ━━━━━━━━━━━━━━━━   the lowest other ground over any part of the triangle
//!          ↑
//!      headroom    ╷   A ray takes the highest ground within a step of its origin. If that
//!          ↓       │   step ends within the headroom, nothing but the triangle can win.
//!   ───────────────┴   the triangle
//! ```

use core::num::NonZeroU32;

use bevy::math::{DVec3, Vec3};

use super::intersect::TriangleHitsx8;
use super::packet::{Hitx8, Rayx8};
use super::walk::FAR;
use crate::ground::index::Segment;
use crate::ground::surfaces::{Surface, SurfaceFrames};
use crate::simd::*;

/// As a share of a triangle, how far inside its edges a ray must be. So ground that only meets an edge, as the next
/// chunk does, takes nothing from the headroom.
pub(super) const MARGIN: f64 = 2e-3;

/// An upward triangle of a surface, for rays with one direction and one set of layers.
#[derive(Clone, Copy)]
pub(crate) struct CachedTriangle {
    /// In the surface's space.
    corners: [Vec3; 3],
    /// The bits of an `f32`, in world units. They are never all zero, which leaves an enum room for its tag.
    headroom: NonZeroU32,
}

impl CachedTriangle {
    /// No triangle. Its headroom is NaN.
    pub const NONE: Self = Self { corners: [Vec3::ZERO; 3], headroom: NonZeroU32::MAX };

    /// A triangle with no headroom answers no ray. It only records that there is no need to measure it again.
    pub(super) fn new(corners: [Vec3; 3], headroom: f64) -> Self {
        let rounded_down = (headroom as f32).next_down();
        let bits = if rounded_down > 0.0 { rounded_down } else { -1.0 }.to_bits();
        Self { corners, headroom: NonZeroU32::new(bits).unwrap_or(NonZeroU32::MAX) }
    }

    pub fn is_none(&self) -> bool {
        self.headroom == Self::NONE.headroom
    }

    #[inline(always)]
    fn headroom(&self) -> f32 {
        f32::from_bits(self.headroom.get())
    }

    /// All the space that is over or under the triangle. It may be stale once the ground there has changed.
    pub fn column(&self, surface: &Surface, up: DVec3) -> Segment {
        column_through(self.corners.map(|corner| corner.as_dvec3()), surface, up)
    }
}

/// An endless segment along `up`, in world space, as thick as the box around a triangle of a surface.
#[inline(always)]
pub(super) fn column_through(corners: [DVec3; 3], surface: &Surface, up: DVec3) -> Segment {
    let to_world = surface.to_world();
    let [mut a, mut b, mut c] = corners;
    if !surface.is_only_translated {
        [a, b, c] = [to_world.matrix3 * a, to_world.matrix3 * b, to_world.matrix3 * c];
    }
    let (min, max) = (a.min(b).min(c), a.max(b).max(c));
    Segment {
        origin: to_world.translation + min.midpoint(max),
        direction: up,
        range: (f64::NEG_INFINITY, f64::INFINITY),
        padding: (max - min) / 2.0,
    }
}

impl Hitx8 {
    /// Answers the rays of some `lanes` that are still on their `triangles`, which are of these `surfaces`. For those
    /// that have left, it notes by which edge.
    pub fn answer_from(
        &mut self,
        triangles: [&CachedTriangle; LANES],
        surfaces: &SurfaceFrames,
        rays: &Rayx8,
        lanes: Mask,
    ) {
        let headroom = f32x8::from_fn(|lane| triangles[lane].headroom());
        let lanes = lanes & rays.used & rays.uses_hint & surfaces.found & headroom.simd_gt(0.0);
        if !lanes.any() {
            return;
        }
        let mut origin = rays.origin - surfaces.origin;
        let mut direction = None;
        let local_up;
        if surfaces.is_linear.any() {
            origin = surfaces.vector_in_surface(origin);
            local_up = surfaces.vector_in_surface(rays.up);
            direction = Some(&local_up);
        } else if rays.up.simd_eq(DVec3x8::splat(DVec3::Y)) != Mask::ALL {
            direction = Some(&rays.up);
        }
        let corner = |corner: usize| Vec3x8::from_fn(|lane| triangles[lane].corners[corner]);
        let mut hits = TriangleHitsx8::new([corner(0), corner(1), corner(2)], origin, direction);

        let room_needed = widen(rays.step) + widen(rays.tolerance) - hits.distance;
        self.from_cache = lanes
            & hits.are_within(-MARGIN)
            & room_needed.simd_ge(0.0)
            & room_needed.simd_lt(widen(headroom))
            & hits.distance.simd_ge(rays.min_height);
        if self.from_cache != lanes {
            self.exits = hits.exits(lanes & !hits.are_within(0.0) & hits.are_within(FAR));
        }

        for lane in surfaces.is_linear {
            let Some(surface) = surfaces.each[lane] else { continue };
            hits.normal.set(lane, surface.normal_in_world(hits.normal.at(lane)));
        }
        // The search of each other ray writes over its lane.
        self.found = self.from_cache;
        self.surface = surfaces.entities;
        self.height = hits.distance;
        self.normal = (hits.normal * (1.0 / hits.normal.length())).as_vec3();
    }
}
