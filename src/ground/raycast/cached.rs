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

use bevy::math::{DMat3, DVec3, Vec3};

use super::intersect::TriangleHitsx2;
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
        // The search of each ray that is not answered writes over its lane.
        self.surface = surfaces.entities;
        let is_along_y = up_is_y && !surfaces.is_linear.any();
        let mut is_inside = Mask::NONE;
        for pair in 0..LANES / 2 {
            let corners = corners_of(&triangles, pair);
            let origins =
                DVec3x2::of([*surfaces.origins[2 * pair], *surfaces.origins[2 * pair + 1]]);
            let offset = rays.origin.pair(pair) - origins;
            is_inside |= if is_along_y {
                self.take_pair(pair, &TriangleHitsx2::new(corners, offset, None, MARGIN), lanes)
            } else {
                self.take_pair(
                    pair,
                    &intersect_in_surfaces(corners, offset, pair, surfaces, rays),
                    lanes,
                )
            };
        }

        self.from_cache = lanes & is_inside;
        self.from_cache &= !(self.from_cache & headroom.simd_lt(f32::INFINITY)).and(|| {
            let room_needed = widen(rays.step) + widen(rays.tolerance) - self.height;
            !(room_needed.simd_ge(0.0) & room_needed.simd_lt(widen(headroom)))
        });
        self.found = self.from_cache;
    }

    /// Writes the heights and normals of a pair of lanes, and the exits of those that are among `lanes`. Returns the
    /// lanes whose ray is inside its triangle.
    #[inline(always)]
    fn take_pair(&mut self, pair: usize, hits: &TriangleHitsx2, lanes: Mask) -> Mask {
        self.height.set_pair(pair, hits.distance);
        self.normal.set_pair(pair, hits.normal * (1.0 / hits.normal.dot(hits.normal).sqrt()));
        for (member, lane) in [(0, 2 * pair), (1, 2 * pair + 1)] {
            if hits.is_inside >> member & 1 == 0 && lanes.test(lane) {
                let hit = hits.at(member);
                let has_exit = !hit.is_within(0.0) && hit.is_within(FAR);
                self.exits[lane] = has_exit.then(|| hit.exit() as u8);
            }
        }
        Mask(hits.is_inside << (2 * pair))
    }
}

/// The test for a pair of rays with any up, on surfaces that may be turned or scaled. Each is at an `offset` from the
/// origin of its surface. The normals that it gives are in world space.
#[inline(always)]
fn intersect_in_surfaces(
    corners: [DVec3x2; 3],
    offset: DVec3x2,
    pair: usize,
    surfaces: &SurfaceFrames,
    rays: &Rayx8,
) -> TriangleHitsx2 {
    let matrix_of =
        |lane: usize| surfaces.each[lane].map_or(&DMat3::IDENTITY, |surface| &surface.to_local);
    let (first, second) = (matrix_of(2 * pair), matrix_of(2 * pair + 1));
    let column = |axis: usize| DVec3x2::of([first.col(axis), second.col(axis)]);
    let (x, y, z) = (column(0), column(1), column(2));
    let to_local = |vector: DVec3x2| x * vector.x + y * vector.y + z * vector.z;
    let up = to_local(rays.up.pair(pair));
    let mut hits = TriangleHitsx2::new(corners, to_local(offset), Some(up), MARGIN);
    // Normals go by the inverse transpose.
    hits.normal = DVec3x2::new(x.dot(hits.normal), y.dot(hits.normal), z.dot(hits.normal));
    hits
}

/// The corners of the triangles of a pair of lanes.
#[inline(always)]
fn corners_of(triangles: &[&CachedTriangle; LANES], pair: usize) -> [DVec3x2; 3] {
    let (first, second) = (&triangles[2 * pair].corners, &triangles[2 * pair + 1].corners);
    let both = |index: usize| f64x2::from_array([first[index].into(), second[index].into()]);
    let corner = |x: usize| DVec3x2::new(both(x), both(x + 1), both(x + 2));
    [corner(0), corner(3), corner(6)]
}
