//! A mesh, with the indexes that suit one ray.

use super::ray::Ray;
use crate::ground::shapes::{Adjacency, GridProjection, LocalRay, MeshShape, ProjectedGrid};
use crate::ground::surfaces::Surface;

/// A mesh, as one ray sees it.
#[derive(Clone, Copy)]
pub(crate) struct MeshView<'a> {
    pub surface: &'a Surface,
    pub mesh: &'a MeshShape,
    pub grid: &'a ProjectedGrid,
    pub adjacency: Option<&'a Adjacency>,
}

impl<'a> MeshView<'a> {
    /// `None` unless the surface is a one-sided mesh with a projected grid for this ray.
    #[inline(always)]
    pub fn new(surface: &'a Surface, ray: &Ray, uses_hint: bool) -> Option<Self> {
        let mesh = surface.mesh.as_deref().filter(|_| !surface.mark.two_sided)?;
        let (origin, direction) = surface.in_local_space(ray.origin, ray.up);
        let projection = match ray.radial {
            true => GridProjection::outward(
                origin + direction * ray.min_height,
                direction,
                surface.padding(ray),
            ),
            false => GridProjection::along(direction),
        };
        let grid = mesh.grid(projection?)?;
        let adjacency = uses_hint.then(|| grid.adjacency(mesh.triangles(), direction)).flatten();
        Some(Self { surface, mesh, grid, adjacency })
    }

    pub fn has_storeys(&self) -> bool {
        self.adjacency.is_some_and(Adjacency::has_storeys)
    }

    /// Prefetches the first that a test of this triangle reads.
    #[inline(always)]
    pub fn prefetch(&self, triangle: u32) {
        self.mesh.triangles().prefetch_indices(triangle);
        if self.has_storeys() {
            self.mesh.prefetch_ceiling(triangle);
        }
    }

    /// Whether an upward `triangle`, which a ray crosses at `distance`, is sure to be the best in the mesh.
    ///
    /// `step` gives that of the ray's ranking.
    #[inline]
    pub fn is_best(
        &self,
        triangle: u32,
        distance: f64,
        ray: &LocalRay,
        step: impl FnOnce() -> f64,
    ) -> bool {
        if self.adjacency.is_some_and(|adjacency| adjacency.is_unobstructed(triangle)) {
            return true;
        }
        let step = step();
        let top = ray.origin + ray.direction * step;
        distance <= step && self.mesh.is_clear_over(triangle, top, self.grid, ray.direction)
    }
}
