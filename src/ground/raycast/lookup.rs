//! Finding the triangles for the rays of a batch that have no triangle to start from.
//!
//! Each ray is tried against all the triangles that its mesh's grid has near it. That takes four reads, of which each
//! needs the one before: where its cells begin, their entries, each triangle's indices, and its corners.

use arrayvec::ArrayVec;

use super::packet::{BATCH, Batch, Hitx8, Rayx8};
use super::{mesh_ray::MeshRay, single::Search};
use crate::ground::index::{CellRange, Segment};
use crate::ground::shapes::GroundShape;

/// The triangles near each ray, one ray after another.
type Candidates = ArrayVec<u32, { 16 * BATCH }>;

/// Writes the hit of each of the `mesh_rays` on its mesh, if it has one.
pub(super) fn look_up(mesh_rays: &[MeshRay], rays: &mut [Rayx8], hits: &mut [Hitx8]) {
    let mut cell_ranges = Batch::new();
    for mesh_ray in mesh_rays {
        let cells = cells_under(mesh_ray, &rays[mesh_ray.packet()]);
        cells.prefetch_starts();
        cell_ranges.push(cells);
    }
    for cells in &cell_ranges {
        cells.prefetch_entries();
    }

    let mut candidates = Candidates::new();
    let mut ranges = Batch::new();
    for (mesh_ray, cells) in mesh_rays.iter().zip(&cell_ranges) {
        let first = candidates.len();
        let mesh = mesh_ray.view.mesh.triangles();
        let is_complete = cells.visit(|triangle| {
            mesh.prefetch_indices(triangle);
            _ = candidates.try_push(triangle);
        });
        if !is_complete || candidates.is_full() {
            candidates.truncate(first);
        }
        ranges.push(first..candidates.len());
    }
    for (mesh_ray, range) in mesh_rays.iter().zip(&ranges) {
        for &triangle in &candidates[range.clone()] {
            mesh_ray.prefetch_vertices(triangle);
        }
    }

    for (mesh_ray, range) in mesh_rays.iter().zip(&ranges) {
        let (rays, hits) = (&mut rays[mesh_ray.packet()], &mut hits[mesh_ray.packet()]);
        if !choose_among(&candidates[range.clone()], mesh_ray, rays, hits) {
            search_in_full(mesh_ray, rays, hits);
        }
    }
}

#[inline(always)]
fn cells_under<'a>(mesh_ray: &MeshRay<'a>, rays: &Rayx8) -> CellRange<'a> {
    let MeshRay { view, local, .. } = mesh_ray;
    let padding = view.surface.padding(&rays.at(mesh_ray.lane()));
    let segment =
        Segment { origin: local.origin, direction: local.direction, range: (0.0, 0.0), padding };
    view.grid.cells_at(&segment, view.mesh.bounds())
}

/// Makes the best of the upward `triangles` that a ray passes through its hit and its hint. Returns `false` if there
/// is none, or if the ray is too near an edge to tell.
#[inline(always)]
fn choose_among(triangles: &[u32], mesh_ray: &MeshRay, rays: &mut Rayx8, hits: &mut Hitx8) -> bool {
    /// As a share of a triangle. A ray that passes as near as this may count as a graze.
    const NEAR: f64 = 1e-3;

    let lane = mesh_ray.lane();
    let mut ranking = rays.at(lane).ranking();
    let mut best = None;
    let mut is_near_edge = false;
    for &triangle in triangles {
        match mesh_ray.intersect(triangle) {
            (hit, None) => is_near_edge |= hit.is_within(NEAR),
            (_, Some(crossing)) => {
                if ranking.consider(crossing.distance, true, 0.0) {
                    best = Some((triangle, crossing));
                }
            }
        }
    }
    let Some((triangle, crossing)) = best else { return false };
    if rays.uses_hint.test(lane) {
        rays.hints[lane] = triangle;
    }
    !is_near_edge && mesh_ray.accept(crossing, rays, hits)
}

/// Edges and undersides need the full test.
#[inline(never)]
fn search_in_full(mesh_ray: &MeshRay, rays: &Rayx8, hits: &mut Hitx8) {
    let ray = rays.at(mesh_ray.lane());
    let mut search = Search::new(ray.ranking());
    search.cross(mesh_ray.view.surface, &ray);
    if let Some(hit) = search.best {
        hits.set(mesh_ray.lane(), Ok(hit));
    }
}
