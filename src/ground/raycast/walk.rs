//! Finding the triangles for the rays of a batch that have a hint.
//!
//! A ray tries the triangle of its hint, and then walks the mesh from neighbour to neighbour, always across the edge
//! that it is farthest outside.

use super::mesh_ray::MeshRay;
use super::packet::{Batch, Hitx8, Rayx8};
use crate::contact::state::Hint;
use crate::ground::shapes::Adjacency;
use crate::simd::prefetch::prefetch;

/// A ray that is more than this many triangle sizes from its hint starts afresh from a seed.
pub(super) const FAR: f64 = 3.0;
/// A ray that has not arrived after so many triangles is looked up.
const MOST_TRIES: u8 = 7;

/// A ray that walks the mesh.
pub(super) struct Walk<'a> {
    mesh_ray: MeshRay<'a>,
    adjacency: &'a Adjacency,
    /// The triangle that it tries next.
    triangle: u32,
    /// Where to read that from, unless it is the hint. This is prefetched long before it is read.
    link: Option<&'a u32>,
    tries: u8,
}

enum Progress {
    Walking,
    Arrived,
    /// It has come to an edge of the mesh, or to a triangle that may not be the best on its line.
    Lost,
}

impl<'a> Walk<'a> {
    /// `exit` is known if the ray has already missed the triangle of its hint. It is the corner that is opposite the
    /// edge which the ray has left by.
    #[inline(always)]
    pub fn new(
        mesh_ray: MeshRay<'a>,
        adjacency: &'a Adjacency,
        hint: Hint,
        exit: Option<u8>,
    ) -> Self {
        let link = if adjacency.has(hint) {
            exit.map(|exit| adjacency.neighbour(hint, exit.into()))
        } else {
            Some(mesh_ray.seed(adjacency))
        };
        if let Some(link) = link {
            prefetch::<1, _>(link);
        }
        Self { mesh_ray, adjacency, triangle: hint, link, tries: exit.is_some().into() }
    }

    /// Tries the next triangle, and makes it the ray's hint.
    #[inline(always)]
    fn step(&mut self, rays: &mut Rayx8, hits: &mut Hitx8) -> Progress {
        let &mut Self { ref mesh_ray, adjacency, triangle, .. } = self;
        if triangle == Adjacency::EDGE {
            return Progress::Lost;
        }
        rays.hints[mesh_ray.lane()] = triangle;
        let (hit, crossing) = mesh_ray.intersect(triangle);
        if let Some(crossing) = crossing {
            let step = || rays.at(mesh_ray.lane()).highest_step();
            let is_best = mesh_ray.view.is_best(triangle, crossing.distance, &mesh_ray.local, step);
            if is_best && mesh_ray.accept(crossing, rays, hits) {
                return Progress::Arrived;
            }
        }
        self.tries += 1;
        if hit.is_within(0.0) || self.tries == MOST_TRIES {
            return Progress::Lost;
        }
        // A ray is not within any distance of a triangle that faces down.
        let link = if hit.is_within(if self.tries == 1 { FAR } else { f64::INFINITY }) {
            adjacency.neighbour(triangle, hit.exit())
        } else {
            mesh_ray.seed(adjacency)
        };
        prefetch::<1, _>(link);
        self.link = Some(link);
        Progress::Walking
    }
}

/// Takes all walks a step at a time. A ray that is lost goes to `lookups`.
pub(super) fn walk<'a>(
    walks: &mut [Walk<'a>],
    lookups: &mut Batch<MeshRay<'a>>,
    rays: &mut [Rayx8],
    hits: &mut [Hitx8],
) {
    let mut walking = Batch::new();
    walking.extend(walks);
    while !walking.is_empty() {
        for walk in &mut walking {
            walk.triangle = walk.link.map_or(walk.triangle, |link| *link);
            walk.mesh_ray.view.prefetch(walk.triangle);
        }
        for walk in walking.iter().filter(|walk| walk.triangle != Adjacency::EDGE) {
            walk.mesh_ray.prefetch_vertices(walk.triangle);
        }
        let mut still_walking = 0;
        for index in 0..walking.len() {
            let walk = &mut *walking[index];
            let packet = walk.mesh_ray.packet();
            match walk.step(&mut rays[packet], &mut hits[packet]) {
                Progress::Arrived => {}
                Progress::Lost => lookups.push(walk.mesh_ray),
                Progress::Walking => {
                    walking.swap(still_walking, index);
                    still_walking += 1;
                }
            }
        }
        walking.truncate(still_walking);
    }
}
