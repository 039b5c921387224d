//! Finding the triangles for the rays of a batch that are not on the triangle of their hint.
//!
//! A ray near its hint walks the mesh from neighbour to neighbour. Any other is looked up in the grid.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::intersect::{TriangleHitsx8, Trianglesx8};
use super::packet::{BATCH, Batch, Hitx8, Packets, Rayx8};
use super::{mesh_view::MeshView, single::Search};
use crate::ground::index::{CellRange, Segment};
use crate::ground::shapes::{Adjacency, Crossing, GroundShape, Ranking};
use crate::simd::{prefetch::prefetch, *};

/// A ray, and a mesh that has a projected grid for it.
#[derive(Clone, Copy)]
pub(crate) struct MeshRay<'a> {
    /// The ray's place in the batch.
    index_in_batch: usize,
    view: MeshView<'a>,
    /// The ray in the mesh's space.
    origin: DVec3,
    direction: DVec3,
    smooth: bool,
}

/// A ray that walks the mesh, and the triangle that it tries next.
pub(crate) struct Walk<'a> {
    mesh_ray: MeshRay<'a>,
    /// A reference, so that it can be prefetched for all walks before any is read.
    triangle: &'a u32,
}

impl<'a> MeshRay<'a> {
    pub fn new(packet: usize, lane: usize, view: MeshView<'a>, rays: &Rayx8) -> Self {
        let (origin, direction) =
            view.surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
        Self {
            index_in_batch: packet * LANES + lane,
            view,
            origin,
            direction,
            smooth: rays.smooth.test(lane),
        }
    }

    fn packet(&self) -> usize {
        self.index_in_batch / LANES
    }

    fn lane(&self) -> usize {
        self.index_in_batch % LANES
    }

    /// A triangle near the ray.
    pub fn seed(&self, adjacency: &'a Adjacency) -> &'a u32 {
        adjacency.seed(self.view.grid.point_of(self.origin, self.direction))
    }

    /// Queues a ray that has missed a `triangle`, with the result in this `lane` of `triangle_hits`.
    ///
    /// The walk starts afresh from a seed if the ray is more than `far` triangle sizes away.
    #[inline(always)]
    pub fn continue_from(
        self,
        triangle: u32,
        triangle_hits: &TriangleHitsx8,
        (lane, far): (usize, f64),
        walks: &mut Batch<Walk<'a>>,
        lookups: &mut Batch<Self>,
    ) {
        let Some(adjacency) = self.view.adjacency.filter(|_| !triangle_hits.is_within(lane, 0.0))
        else {
            return lookups.push(self);
        };
        let next = match triangle_hits.is_within(lane, far) {
            true => adjacency.neighbour(triangle, triangle_hits.exit(lane)),
            false => self.seed(adjacency),
        };
        walks.push(Walk { mesh_ray: self, triangle: next });
    }

    /// Makes a crossing the ray's hit, unless it is beyond the ray's end.
    fn accept(&self, crossing: Crossing, rays: &[Rayx8], hits: &mut [Hitx8]) -> bool {
        let is_on_line = crossing.distance >= rays[self.packet()].min_height.at(self.lane());
        if is_on_line {
            hits[self.packet()].set(self.lane(), Ok(self.view.surface.hit(crossing, true)));
        }
        is_on_line
    }
}

/// A ray, by its place in a list of mesh rays, and a triangle whose indices have been prefetched.
type Candidate = (u32, u32);

/// Calls `judge` on each candidate, with the result of its test and the lane that holds it.
fn intersect_all(
    mesh_rays: &[MeshRay],
    candidates: &[Candidate],
    mut judge: impl FnMut(Candidate, &TriangleHitsx8, usize),
) {
    let mut triangle_hits = TriangleHitsx8::default();
    for candidates in candidates.chunks(BATCH) {
        let mut triangles = Packets::new();
        triangles.extend(candidates.chunks(LANES).map(|_| Trianglesx8::NONE));
        for (triangles, candidates) in triangles.iter_mut().zip(candidates.chunks(LANES)) {
            for (lane, &(mesh_ray, triangle)) in (0..LANES).zip(candidates) {
                let MeshRay { view, smooth, .. } = &mesh_rays[mesh_ray as usize];
                triangles.fetch_one(lane, view.mesh.triangles(), triangle, *smooth);
            }
        }
        for (triangles, candidates) in triangles.iter().zip(candidates.chunks(LANES)) {
            let mesh_rays: [&MeshRay; LANES] = Simd::from_fn(|lane| {
                &mesh_rays[candidates[lane.min(candidates.len() - 1)].0 as usize]
            });
            let origin = DVec3x8::from_fn(|lane| mesh_rays[lane].origin);
            triangles.intersect(
                &origin,
                &DVec3x8::from_fn(|lane| mesh_rays[lane].direction),
                &mut triangle_hits,
            );
            (0..LANES)
                .zip(candidates)
                .for_each(|(lane, &candidate)| judge(candidate, &triangle_hits, lane));
        }
    }
}

/// Takes all walks a step at a time. A ray that comes to an edge, or does not arrive, goes to `lookups`.
pub(crate) fn walk<'a>(
    walks: &mut Batch<Walk<'a>>,
    lookups: &mut Batch<MeshRay<'a>>,
    rays: &mut [Rayx8],
    hits: &mut [Hitx8],
) {
    const MOST_STEPS: usize = 6;

    for _ in 0..MOST_STEPS {
        if walks.is_empty() {
            return;
        }
        walks.iter().for_each(|walk| prefetch::<1, _>(walk.triangle));
        let (mut mesh_rays, mut candidates) = (Batch::new(), Batch::new());
        for Walk { mesh_ray, triangle: &triangle } in walks.drain(..) {
            if triangle == Adjacency::EDGE {
                lookups.push(mesh_ray);
                continue;
            }
            mesh_ray.view.prefetch(triangle);
            candidates.push((mesh_rays.len() as u32, triangle));
            mesh_rays.push(mesh_ray);
        }
        intersect_all(&mesh_rays, &candidates, |(mesh_ray, triangle), triangle_hits, lane| {
            let mesh_ray = &mesh_rays[mesh_ray as usize];
            rays[mesh_ray.packet()].hints[mesh_ray.lane()] = triangle;
            let crossing = triangle_hits.crossing(lane).filter(|it| {
                let step = rays[mesh_ray.packet()].at(mesh_ray.lane()).highest_step();
                mesh_ray.view.is_best(
                    triangle,
                    it.distance,
                    (mesh_ray.origin, mesh_ray.direction),
                    step,
                )
            });
            if !crossing.is_some_and(|crossing| mesh_ray.accept(crossing, rays, hits)) {
                mesh_ray.continue_from(
                    triangle,
                    triangle_hits,
                    (lane, f64::INFINITY),
                    walks,
                    lookups,
                );
            }
        });
    }
    lookups.extend(walks.drain(..).map(|walk| walk.mesh_ray));
}

/// The best of the upward triangles that a ray has passed through.
struct Choice {
    ranking: Ranking,
    best: Option<(u32, Crossing)>,
    is_near_edge: bool,
}

/// Tries each ray against all the triangles that the grid has near it.
pub(crate) fn look_up(mesh_rays: &[MeshRay], rays: &mut [Rayx8], hits: &mut [Hitx8]) {
    /// As a share of a triangle. A ray that passes as near as this may count as a graze.
    const NEAR: f64 = 1e-3;

    let mut cell_ranges = Batch::<CellRange>::new();
    for mesh_ray @ &MeshRay { view, origin, direction, .. } in mesh_rays {
        let padding = view.surface.padding(&rays[mesh_ray.packet()].at(mesh_ray.lane()));
        let segment = Segment { origin, direction, range: (0.0, 0.0), padding };
        let cells = view.grid.cells_at(&segment, view.mesh.bounds());
        cells.prefetch_starts();
        cell_ranges.push(cells);
    }
    cell_ranges.iter().for_each(|cells| cells.rows().for_each(prefetch::<2, _>));

    let mut candidates = ArrayVec::<Candidate, { 16 * BATCH }>::new();
    for ((index, mesh_ray), cells) in (0..).zip(mesh_rays).zip(&cell_ranges) {
        let first = candidates.len();
        let complete = cells.visit(|triangle| {
            mesh_ray.view.mesh.triangles().prefetch_indices(triangle);
            _ = candidates.try_push((index, triangle));
        });
        if !complete || candidates.is_full() {
            candidates.truncate(first);
        }
    }

    let mut choices = Batch::new();
    choices.extend(mesh_rays.iter().map(|it| Choice {
        ranking: rays[it.packet()].at(it.lane()).ranking(),
        best: None,
        is_near_edge: false,
    }));
    intersect_all(mesh_rays, &candidates, |(mesh_ray, triangle), triangle_hits, lane| {
        let Choice { ranking, best, is_near_edge } = &mut choices[mesh_ray as usize];
        match triangle_hits.crossing(lane) {
            Some(it) if ranking.consider(it.distance, true, 0.0) => *best = Some((triangle, it)),
            Some(_) => {}
            None => *is_near_edge |= triangle_hits.is_within(lane, NEAR),
        }
    });
    for (mesh_ray, choice) in mesh_rays.iter().zip(&choices) {
        let (packet, lane) = (mesh_ray.packet(), mesh_ray.lane());
        if let Some((triangle, _)) = choice.best.filter(|_| rays[packet].uses_hint.test(lane)) {
            rays[packet].hints[lane] = triangle;
        }
        if choice.is_near_edge
            || !choice.best.is_some_and(|(_, it)| mesh_ray.accept(it, rays, hits))
        {
            // Edges and undersides need the full test.
            let ray = rays[packet].at(lane);
            let mut search = Search::new(ray.ranking());
            search.cross(mesh_ray.view.surface, &ray);
            search.best.into_iter().for_each(|hit| hits[packet].set(lane, Ok(hit)));
        }
    }
}
