//! Finding the triangles for the rays of a batch that have left the triangle of their hint.
//!
//! A ray walks the mesh from neighbour to neighbour, always across the edge that it is farthest outside.

use super::mesh_ray::MeshRay;
use super::packet::{Batch, Hitx8, Rayx8};
use crate::ground::shapes::Adjacency;
use crate::simd::prefetch::prefetch;

/// A ray that walks the mesh.
pub(super) struct Walk<'a> {
    mesh_ray: MeshRay<'a>,
    adjacency: &'a Adjacency,
    /// The triangle that it tries next. It is a reference, so that it can be prefetched long before it is read.
    next: &'a u32,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    pub fn new(mesh_ray: MeshRay<'a>, adjacency: &'a Adjacency, first: &'a u32) -> Self {
        prefetch::<1, _>(first);
        Self { mesh_ray, adjacency, next: first }
    }

    /// Tries the next triangle, and makes it the ray's hint.
    #[inline(always)]
    fn step(&mut self, rays: &mut Rayx8, hits: &mut Hitx8) -> Progress {
        let Self { mesh_ray, adjacency, next } = self;
        let (triangle, lane) = (**next, mesh_ray.lane());
        if triangle == Adjacency::EDGE {
            return Progress::Lost;
        }
        rays.hints[lane] = triangle;
        let (hit, crossing) = mesh_ray.intersect(triangle);
        if let Some(crossing) = crossing {
            let step = rays.at(lane).highest_step();
            let is_best = mesh_ray.view.is_best(triangle, crossing.distance, &mesh_ray.local, step);
            if is_best && mesh_ray.accept(crossing, rays, hits) {
                return Progress::Arrived;
            }
        }
        if hit.is_within(0.0) {
            return Progress::Lost;
        }
        *next = if hit.is_within(f64::INFINITY) {
            adjacency.neighbour(triangle, hit.exit())
        } else {
            // The triangle faces down.
            mesh_ray.seed(adjacency)
        };
        prefetch::<1, _>(*next);
        Progress::Walking
    }
}

enum Progress {
    Walking,
    Arrived,
    /// It has come to an edge of the mesh, or to a triangle that may not be the best on its line.
    Lost,
}

/// Takes all walks a step at a time. A ray that is lost, or does not arrive, goes to `lookups`.
pub(super) fn walk<'a>(
    walks: &mut [Walk<'a>],
    lookups: &mut Batch<MeshRay<'a>>,
    rays: &mut [Rayx8],
    hits: &mut [Hitx8],
) {
    const MOST_STEPS: usize = 6;

    let mut walking: Batch<_> = walks.iter_mut().collect();
    for _ in 0..MOST_STEPS {
        let on_mesh = || walking.iter().filter(|walk| *walk.next != Adjacency::EDGE);
        for walk in on_mesh() {
            walk.mesh_ray.view.prefetch(*walk.next);
        }
        for walk in on_mesh() {
            walk.mesh_ray.prefetch_vertices(*walk.next);
        }
        walking.retain(|walk| {
            let packet = walk.mesh_ray.packet();
            let progress = walk.step(&mut rays[packet], &mut hits[packet]);
            if let Progress::Lost = progress {
                lookups.push(walk.mesh_ray);
            }
            matches!(progress, Progress::Walking)
        });
    }
    lookups.extend(walking.iter().map(|walk| walk.mesh_ray));
}
