//! A ray of a batch, in the space of the mesh that is searched for it.

use bevy::math::Vec2;

use super::mesh_view::MeshView;
use super::packet::{Hitx8, Rayx8};
use crate::contact::state::Hint;
use crate::ground::shapes::{Adjacency, Crossing, LocalRay, TriangleHit};
use crate::simd::*;

/// A ray, and a mesh that has a projected grid for it.
#[derive(Clone, Copy)]
pub(super) struct MeshRay<'a> {
    pub view: MeshView<'a>,
    pub local: LocalRay,
    /// The ray's place in the batch.
    packet: u8,
    lane: u8,
    smooth: bool,
}

impl<'a> MeshRay<'a> {
    #[inline(always)]
    pub fn new(packet: usize, lane: usize, view: MeshView<'a>, rays: &Rayx8) -> Self {
        let local = view.surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
        Self {
            view,
            local: LocalRay::new(local),
            packet: packet as u8,
            lane: lane as u8,
            smooth: rays.smooth.test(lane),
        }
    }

    #[inline(always)]
    pub fn packet(&self) -> usize {
        self.packet.into()
    }

    #[inline(always)]
    pub fn lane(&self) -> usize {
        usize::from(self.lane) % LANES
    }

    /// Where the ray is on the map of the grid.
    #[inline(always)]
    pub fn point_on_map(&self) -> Vec2 {
        self.view.grid.point_of(self.local.origin, self.local.direction)
    }

    /// A triangle near the ray.
    pub fn seed(&self, adjacency: &'a Adjacency) -> &'a Hint {
        adjacency.seed(self.point_on_map())
    }

    /// Where the ray passes a triangle, and its crossing if it is inside.
    #[inline(always)]
    pub fn intersect(&self, triangle: u32) -> (TriangleHit, Option<Crossing>) {
        let mesh = self.view.mesh.triangles();
        let corners = mesh.corners(triangle);
        let hit = TriangleHit::new(corners, &self.local);
        if !hit.is_inside() {
            return (hit, None);
        }
        let normals = if self.smooth { mesh.corner_normals(triangle) } else { None };
        (hit, Some(hit.crossing(corners, normals, &self.local)))
    }

    /// Whether a ray that is outside an upward triangle, by this `hit`, may be within `slack` local units of it.
    #[inline(always)]
    pub fn may_graze(&self, triangle: u32, hit: &TriangleHit, slack: f64) -> bool {
        let [a, b, c] = self.view.mesh.triangles().corners(triangle);
        // A weight is the distance from an edge, times the lengths of that and of the ray's direction.
        let size = f64::from(((b - a).abs() + (c - a).abs()).element_sum());
        let least = -slack * size * self.local.direction.abs().element_sum();
        hit.area > 0.0 && hit.weights.min_element() > least
    }

    /// Prefetches the vertices that [`intersect`](Self::intersect) will read.
    #[inline(always)]
    pub fn prefetch_vertices(&self, triangle: u32) {
        let mesh = self.view.mesh.triangles();
        mesh.prefetch_corners(triangle);
        if self.smooth {
            mesh.prefetch_normals(triangle);
        }
    }

    /// Makes a crossing the ray's hit, unless it is beyond the ray's end.
    #[inline(always)]
    pub fn accept(&self, crossing: Crossing, rays: &Rayx8, hits: &mut Hitx8) -> bool {
        let is_on_line = crossing.distance >= rays.min_height.at(self.lane());
        if is_on_line {
            hits.set(self.lane(), Ok(self.view.surface.hit(crossing, true)));
        }
        is_on_line
    }
}
