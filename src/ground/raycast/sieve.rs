//! A rough test of one ray against eight triangles at a time, which leaves about one for the exact test.

use arrayvec::ArrayVec;
use bevy::math::Vec2;

use super::{cluster::Cluster, mesh_ray::MeshRay};
use crate::simd::*;

/// The triangles near a cluster, on the map of its grid. The test is in `f32`, and errs only by letting one pass.
#[derive(Default)]
pub(super) struct Sieve {
    packs: ArrayVec<Pack, { Self::MOST / LANES }>,
}

/// Eight triangles. The weights of their second and third corners are linear in the offset from the first.
struct Pack {
    lanes: Mask,
    first_corner: [f32x8; 2],
    second_weight: [f32x8; 2],
    third_weight: [f32x8; 2],
    /// The sum of the three weights, and how far below zero one may be for a ray that grazes the triangle.
    area: f32x8,
    least: f32x8,
}

impl Sieve {
    /// How many triangles it can hold.
    pub const MOST: usize = 256;

    #[inline(always)]
    pub fn fill(&mut self, triangles: &[u32], cluster: &Cluster) {
        /// As a share of a triangle's size. It is several times what a product can be off by.
        const ROUNDING: f32 = 1e-6;

        let view = &cluster.rays[0].view;
        self.packs.clear();
        for triangles in triangles.chunks(LANES) {
            let mut corners = [[Vec2::ZERO; 3]; LANES];
            for (corners, &triangle) in corners.iter_mut().zip(triangles) {
                *corners = view.grid.flatten(view.mesh.triangles().corners(triangle));
            }
            let part =
                |corner: usize, axis: usize| f32x8::from_fn(|lane| corners[lane][corner][axis]);
            let (x, y) = (part(0, 0), part(0, 1));
            let to_b = [part(1, 0) - x, part(1, 1) - y];
            let to_c = [part(2, 0) - x, part(2, 1) - y];
            let area = to_b[0] * to_c[1] - to_b[1] * to_c[0];
            let winding = f32x8::ONE.copysign(area);
            // A weight is the distance from an edge times its length, and no edge is longer than `size`.
            let size = to_b[0].abs() + to_b[1].abs() + to_c[0].abs() + to_c[1].abs();
            self.packs.push(Pack {
                lanes: Mask::first(triangles.len()),
                first_corner: [x, y],
                second_weight: [to_c[1] * winding, -to_c[0] * winding],
                third_weight: [-to_b[1] * winding, to_b[0] * winding],
                area: area.abs(),
                least: -size * (cluster.slack_on_map + ROUNDING * size),
            });
        }
    }

    /// Calls `visit` with the index of each triangle that a ray may pass through or graze, in order.
    #[inline(always)]
    pub fn visit_near(&self, mesh_ray: &MeshRay, mut visit: impl FnMut(usize)) {
        let point = mesh_ray.point_on_map();
        for (index, pack) in self.packs.iter().enumerate() {
            let x = point.x - pack.first_corner[0];
            let y = point.y - pack.first_corner[1];
            let second = x * pack.second_weight[0] + y * pack.second_weight[1];
            let third = x * pack.third_weight[0] + y * pack.third_weight[1];
            let least = second.fast_min(third).fast_min(pack.area - second - third);
            // A size that overflows gives NaN, which passes.
            for lane in pack.lanes & !least.simd_lt(pack.least) {
                visit(index * LANES + lane);
            }
        }
    }
}
