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
pub(super) const MARGIN: f64 = 1e-3;

/// What other ground there is in the column through a triangle.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Headroom {
    /// There is none, over it or under. So the triangle wins, wherever a ray starts.
    Alone,
    /// There is none for so many world units over any point of it.
    Clear(f64),
}

impl Headroom {
    pub fn height(self) -> f64 {
        match self {
            Self::Alone => f64::INFINITY,
            Self::Clear(height) => height,
        }
    }
}

/// An upward triangle of a surface, for rays with one direction and one set of layers.
#[derive(Clone, Copy)]
pub(crate) struct CachedTriangle {
    /// X, y and z of each corner in turn, in the surface's space.
    corners: [f32; 9],
    /// The bits of an `f32`, in world units, which is infinite if the triangle is alone. They are never all zero, and
    /// that leaves an enum room for its tag.
    headroom: NonZeroU32,
}

impl CachedTriangle {
    /// No triangle. Its headroom is NaN.
    pub const NONE: Self = Self { corners: [0.0; 9], headroom: NonZeroU32::MAX };

    /// A triangle with no headroom answers no ray. It only records that there is no need to measure it again.
    #[inline(always)]
    pub(super) fn new(corners: [Vec3; 3], headroom: Headroom) -> Self {
        let headroom = match headroom {
            Headroom::Alone => f32::INFINITY,
            Headroom::Clear(height) => (height as f32).next_down(),
        };
        let bits = if headroom > 0.0 { headroom } else { -1.0 }.to_bits();
        let [a, b, c] = corners;
        let corners = [a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z];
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
        let corner = |first: usize| Vec3::from_slice(&self.corners[first..]).as_dvec3();
        column_through([corner(0), corner(3), corner(6)], surface, up)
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
    /// that have left, it notes by which edge. `up_is_y` may be set only if every ray runs along +Y.
    ///
    /// The rays must be endless, as all but those on a planet are.
    pub fn answer_from(
        &mut self,
        triangles: [&CachedTriangle; LANES],
        surfaces: &SurfaceFrames,
        rays: &Rayx8,
        lanes: Mask,
        up_is_y: bool,
    ) {
        let headroom = f32x8::from_fn(|lane| triangles[lane].headroom());
        let lanes = lanes & rays.used & rays.uses_hint & surfaces.found & headroom.simd_gt(0.0);
        if !lanes.any() {
            return;
        }
        if up_is_y && !surfaces.is_linear.any() {
            let origins = surfaces.origins();
            let offsets = |pair: usize| {
                let (first, second) = (origins[2 * pair], origins[2 * pair + 1]);
                let both = |axis: usize| f64x2::from_array([first[axis], second[axis]]);
                rays.origin.pair(pair) - DVec3x2::new(both(0), both(1), both(2))
            };
            let hits = TriangleHitsx8::new(
                #[inline(always)]
                |pair| corners_of(&triangles, pair),
                offsets,
                None,
                MARGIN,
            );
            return self.take(&hits, headroom, surfaces, rays, lanes);
        }
        let origins = surfaces.vector_in_surface(surfaces.offset_of(rays.origin));
        let up = surfaces.vector_in_surface(rays.up);
        let mut hits = TriangleHitsx8::new(
            #[inline(always)]
            |pair| corners_of(&triangles, pair),
            |pair| origins.pair(pair),
            Some(&up),
            MARGIN,
        );
        for lane in surfaces.is_linear {
            let Some(surface) = surfaces.each[lane] else { continue };
            hits.normal.set(lane, surface.normal_in_world(hits.normal.at(lane)));
        }
        self.take(&hits, headroom, surfaces, rays, lanes);
    }

    /// Takes the `hits` of some `lanes` that nothing else can beat. Their normals are in world space.
    #[inline(always)]
    fn take(
        &mut self,
        hits: &TriangleHitsx8,
        headroom: f32x8,
        surfaces: &SurfaceFrames,
        rays: &Rayx8,
        lanes: Mask,
    ) {
        self.from_cache = lanes & hits.is_inside;
        self.from_cache &= !(self.from_cache & headroom.simd_lt(f32::INFINITY)).and(|| {
            let room_needed = widen(rays.step) + widen(rays.tolerance) - hits.distance;
            !(room_needed.simd_ge(0.0) & room_needed.simd_lt(widen(headroom)))
        });
        for lane in lanes & !self.from_cache {
            let hit = hits.at(lane);
            self.exits[lane] =
                (!hit.is_within(0.0) && hit.is_within(FAR)).then(|| hit.exit() as u8);
        }

        // The search of each other ray writes over its lane.
        self.found = self.from_cache;
        self.surface = surfaces.entities;
        self.height = hits.distance;
        self.normal = (hits.normal * (1.0 / hits.normal.length())).as_vec3();
    }
}

/// The corners of the triangles of a pair of lanes.
#[inline(always)]
fn corners_of(triangles: &[&CachedTriangle; LANES], pair: usize) -> [DVec3x2; 3] {
    let (first, second) = (&triangles[2 * pair].corners, &triangles[2 * pair + 1].corners);
    let both = |index: usize| f64x2::from_array([first[index].into(), second[index].into()]);
    let corner = |x: usize| DVec3x2::new(both(x), both(x + 1), both(x + 2));
    [corner(0), corner(3), corner(6)]
}
