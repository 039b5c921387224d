//! Finding the triangles for the rays of a batch that have no triangle to start from.
//!
//! A ray is tried against all the triangles that its mesh's grid has near it. That takes four reads, of which each
//! needs the one before: where its cells begin, their entries, each triangle's indices, and its corners.
//!
//! The rays under one rock or tree are near the same triangles. So they make those reads together, as a [`Cluster`].

use arrayvec::ArrayVec;

use super::packet::{BATCH, Batch, Hitx8, Rayx8};
use super::{cluster::Cluster, mesh_ray::MeshRay, sieve::Sieve};
use crate::ground::shapes::Crossing;

/// The triangles near each cluster, one cluster after another.
type Candidates = ArrayVec<u32, { 16 * BATCH }>;

/// Writes the hit of each of the `mesh_rays` on its mesh, if it has one.
pub(super) fn look_up(mesh_rays: &[MeshRay], rays: &mut [Rayx8], hits: &mut [Hitx8]) {
    let mut clusters = Batch::new();
    let mut remaining = mesh_rays;
    while let Some(cluster) = Cluster::take_from(&mut remaining, rays) {
        cluster.cells.prefetch_starts();
        clusters.push(cluster);
    }
    for cluster in &clusters {
        cluster.cells.prefetch_entries();
    }

    let mut candidates = Candidates::new();
    let mut ranges = Batch::new();
    for cluster in &clusters {
        let first = candidates.len();
        let mesh = cluster.rays[0].view.mesh.triangles();
        let is_complete = cluster.cells.visit_for(cluster.rays.len(), |triangle| {
            mesh.prefetch_indices(triangle);
            _ = candidates.try_push(triangle);
        });
        if !is_complete || candidates.is_full() || candidates.len() - first > Sieve::MOST {
            candidates.truncate(first);
        }
        ranges.push(first..candidates.len());
    }
    for (cluster, range) in clusters.iter().zip(&ranges) {
        for &triangle in &candidates[range.clone()] {
            cluster.rays[0].prefetch_vertices(triangle);
        }
    }

    let mut sieve = Sieve::default();
    for (cluster, range) in clusters.iter().zip(&ranges) {
        let triangles = &candidates[range.clone()];
        if cluster.rays.len() > 1 {
            sieve.fill(triangles, cluster);
        }
        for mesh_ray in cluster.rays {
            let (rays, hits) = (&mut rays[mesh_ray.packet()], &mut hits[mesh_ray.packet()]);
            let mut choice = Choice::new(cluster.slack);
            if cluster.rays.len() > 1 {
                sieve.visit_near(mesh_ray, |index| {
                    choice.consider(triangles[index], mesh_ray, rays)
                });
            } else {
                triangles.iter().for_each(|&triangle| choice.consider(triangle, mesh_ray, rays));
            }
            choice.write(mesh_ray, rays, hits);
        }
    }
}

/// The best of the upward triangles that a ray has passed through so far.
struct Choice {
    best: Option<(u32, Crossing)>,
    /// Whether the ray has missed one by no more than the `slack`, and so may count as grazing that.
    is_near_edge: bool,
    slack: f64,
}

impl Choice {
    #[inline(always)]
    fn new(slack: f64) -> Self {
        Self { best: None, is_near_edge: false, slack }
    }

    #[inline(always)]
    fn consider(&mut self, triangle: u32, mesh_ray: &MeshRay, rays: &Rayx8) {
        let (hit, crossing) = mesh_ray.intersect(triangle);
        let Some(crossing) = crossing else {
            self.is_near_edge |= mesh_ray.may_graze(triangle, &hit, self.slack);
            return;
        };
        let beats = |(_, old): &(u32, Crossing)| {
            let mut ranking = rays.at(mesh_ray.lane()).ranking();
            ranking.consider(old.distance, true, 0.0);
            ranking.consider(crossing.distance, true, 0.0)
        };
        if self.best.as_ref().is_none_or(beats) {
            self.best = Some((triangle, crossing));
        }
    }

    /// Writes the ray's hit and its hint.
    #[inline(always)]
    fn write(self, mesh_ray: &MeshRay, rays: &mut Rayx8, hits: &mut Hitx8) {
        let triangle = match self.best {
            Some((triangle, crossing))
                if !self.is_near_edge && mesh_ray.accept(crossing, rays, hits) =>
            {
                Some(triangle)
            }
            _ => search_in_full(mesh_ray, rays, hits),
        };
        if let Some(triangle) = triangle.filter(|_| rays.uses_hint.test(mesh_ray.lane())) {
            rays.hints[mesh_ray.lane()] = triangle;
        }
    }
}

/// Edges, undersides and crowded cells need the full test. Returns the triangle that was hit, if any.
#[inline(never)]
fn search_in_full(mesh_ray: &MeshRay, rays: &Rayx8, hits: &mut Hitx8) -> Option<u32> {
    let ray = rays.at(mesh_ray.lane());
    let surface = mesh_ray.view.surface;
    let mut line = surface.line(&ray, ray.ranking());
    let (triangle, crossing) = mesh_ray.view.mesh.triangle_on(&mut line)?;
    // The two tests round differently. Whether a ray comes here can depend on its cluster, and its bits must not.
    let (_, by_quick_test) = mesh_ray.intersect(triangle);
    let hit = surface.hit(by_quick_test.unwrap_or(crossing), line.ranking.is_upward());
    hits.set(mesh_ray.lane(), Ok(hit));
    Some(triangle)
}
