//! How much room is clear over each upward triangle of a mesh that has storeys.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bevy::math::Vec2;
use smallvec::SmallVec;

use super::{projected_grid::ProjectedGrid, triangles::Triangles};
use crate::{ground::index::area, simd::prefetch::prefetch_element};

/// Heights are along the axis of a projected grid, in local units, and grow with the rays' up.
///
/// Each is worked out when a ray first needs it, so a large level costs only where something walks.
pub(crate) struct Ceilings(Box<[AtomicU32]>);

/// The bits of a NaN.
const UNKNOWN: u32 = u32::MAX;

impl Ceilings {
    pub fn new(mesh: &Triangles) -> Self {
        Self(mesh.all().map(|_| AtomicU32::new(UNKNOWN)).collect())
    }

    pub fn prefetch(&self, triangle: u32) {
        prefetch_element(&self.0, triangle);
    }

    /// The height up to which no other upward face lies over a `triangle`. Up is `sign` times the `axis`.
    #[inline]
    pub fn over(
        &self,
        triangle: u32,
        mesh: &Triangles,
        grid: &ProjectedGrid,
        (axis, sign): (usize, f32),
    ) -> f32 {
        // Threads that race write the same value.
        let known = &self.0[triangle as usize];
        if known.load(Relaxed) == UNKNOWN {
            known.store(find_ceiling(triangle, mesh, grid, axis, sign).to_bits(), Relaxed);
        }
        f32::from_bits(known.load(Relaxed))
    }
}

fn find_ceiling(
    triangle: u32,
    mesh: &Triangles,
    grid: &ProjectedGrid,
    axis: usize,
    sign: f32,
) -> f32 {
    let face = |triangle| {
        let corners = mesh.corners(triangle);
        let (a, b, c) = (corners[0][axis] * sign, corners[1][axis] * sign, corners[2][axis] * sign);
        (corners, a.min(b).min(c), a.max(b).max(c))
    };
    let (corners, floor, _) = face(triangle);
    let (flat, mut ceiling) = (grid.flatten(corners), f32::INFINITY);
    let mut near = SmallVec::<[u32; 64]>::new();
    grid.visit_near(flat, |other| near.push(other));
    near.iter().for_each(|&it| mesh.prefetch_indices(it));
    near.iter().for_each(|&it| mesh.prefetch_corners(it));
    for &other in near.iter().filter(|&&it| it != triangle) {
        let (corners, low, high) = face(other);
        if high >= floor && low < ceiling && overlap(flat, grid.flatten(corners), sign.into()) {
            ceiling = low;
        }
    }
    ceiling
}

/// Whether the `other` triangle has the same `winding`, and the two share more than an edge.
fn overlap(one: [Vec2; 3], other @ [a, b, c]: [Vec2; 3], winding: f64) -> bool {
    let has_separating_edge = |[a, b, c]: [Vec2; 3], points: [Vec2; 3]| {
        let separates = |&(from, to)| points.iter().all(|&it| area(from, to, it) * winding <= 0.0);
        [(a, b), (b, c), (c, a)].iter().any(separates)
    };
    area(a, b, c) * winding > 0.0
        && !has_separating_edge(one, other)
        && !has_separating_edge(other, one)
}
