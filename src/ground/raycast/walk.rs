//! Finding the triangles for the lines of a batch that are not on those of their hints.
//!
//! One that has strayed walks from neighbour to neighbour. One that is lost is looked up in the grid.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::{
    intersect::{TriangleHitsx8, Trianglesx8},
    mesh_view::MeshView,
    packet::{BATCH, Batch, Hitx8, Packets, Rayx8},
    single::Search,
};
use crate::{
    ground::{
        index::{CellRange, Segment},
        shapes::{Adjacency, Crossing, GroundShape},
    },
    prefetch::prefetch,
    simd::*,
};

/// A line, and a mesh that has a chart for it.
#[derive(Clone, Copy)]
pub(crate) struct MeshRay<'a> {
    /// Its place in the batch.
    line: usize,
    view: MeshView<'a>,
    /// The line in the mesh's space.
    origin: DVec3,
    direction: DVec3,
    smooth: bool,
}

/// A line, and where it goes next.
pub(crate) struct Walk<'a> {
    pair: MeshRay<'a>,
    /// It is not read until those of all strays have been prefetched.
    triangle: &'a u32,
}

impl<'a> MeshRay<'a> {
    #[inline(always)]
    pub fn new(packet: usize, lane: usize, view: MeshView<'a>, rays: &Rayx8) -> Self {
        let (origin, direction) =
            view.surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
        Self {
            line: packet * LANES + lane,
            view,
            origin,
            direction,
            smooth: rays.smooth.test(lane),
        }
    }

    #[inline(always)]
    fn packet(&self) -> usize {
        self.line / LANES
    }

    #[inline(always)]
    fn lane(&self) -> usize {
        self.line % LANES
    }

    /// A triangle near the line.
    #[inline(always)]
    pub fn seed(&self, adjacency: &'a Adjacency) -> &'a u32 {
        adjacency.seed(self.view.grid.point_of(self.origin, self.direction))
    }

    /// Sends a line on from a `triangle` that did not settle it, and that is in this `lane` of `triangle_hits`.
    ///
    /// It starts afresh from a seed if it is more than `far` sizes of the triangle from that.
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
        walks.push(Walk { pair: self, triangle: next });
    }

    /// Gives the line this crossing, unless that is beyond its end.
    #[inline(always)]
    fn settle(&self, crossing: Crossing, rays: &[Rayx8], hits: &mut [Hitx8]) -> bool {
        let is_on_line = crossing.distance >= rays[self.packet()].min_height.at(self.lane());
        if is_on_line {
            hits[self.packet()].set(self.lane(), Ok(self.view.surface.hit(crossing, true)));
        }
        is_on_line
    }
}

/// A line, by its place in a list of pairs, and a triangle whose indices have been prefetched.
type Candidate = (u32, u32);

/// Calls `judge` on each trial, with the lane of the passages that tells how it went.
#[inline(always)]
fn intersect_all(
    pairs: &[MeshRay],
    candidates: &[Candidate],
    mut judge: impl FnMut(Candidate, &TriangleHitsx8, usize),
) {
    let mut triangle_hits = TriangleHitsx8::default();
    for candidates in candidates.chunks(BATCH) {
        let mut triangles = Packets::new();
        triangles.extend(candidates.chunks(LANES).map(|_| Trianglesx8::NONE));
        for (triangles, candidates) in triangles.iter_mut().zip(candidates.chunks(LANES)) {
            for (lane, &(pair, triangle)) in (0..LANES).zip(candidates) {
                let MeshRay { view, smooth, .. } = &pairs[pair as usize];
                triangles.fetch_one(lane, view.mesh.triangles(), triangle, *smooth);
            }
        }
        for (triangles, candidates) in triangles.iter().zip(candidates.chunks(LANES)) {
            let pairs: [&MeshRay; LANES] =
                Simd::from_fn(|lane| &pairs[candidates[lane.min(candidates.len() - 1)].0 as usize]);
            let origin = DVec3x8::from_fn(|lane| pairs[lane].origin);
            triangles.intersect(
                &origin,
                &DVec3x8::from_fn(|lane| pairs[lane].direction),
                &mut triangle_hits,
            );
            (0..LANES)
                .zip(candidates)
                .for_each(|(lane, &candidate)| judge(candidate, &triangle_hits, lane));
        }
    }
}

/// Takes all strays a step at a time. Those that come to an edge, or do not arrive, are lost.
#[inline(never)]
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
        let (mut pairs, mut candidates) = (Batch::new(), Batch::new());
        for Walk { pair, triangle: &triangle } in walks.drain(..) {
            if triangle == Adjacency::EDGE {
                lookups.push(pair);
                continue;
            }
            pair.view.mesh.triangles().prefetch_indices(triangle);
            candidates.push((pairs.len() as u32, triangle));
            pairs.push(pair);
        }
        intersect_all(&pairs, &candidates, |(pair, triangle), triangle_hits, lane| {
            let pair = &pairs[pair as usize];
            rays[pair.packet()].hints[pair.lane()] = triangle;
            let is_unobstructed =
                pair.view.adjacency.is_some_and(|it| it.is_unobstructed(triangle));
            let crossing = triangle_hits.crossing(lane).filter(|_| is_unobstructed);
            if !crossing.is_some_and(|crossing| pair.settle(crossing, rays, hits)) {
                pair.continue_from(triangle, triangle_hits, (lane, f64::INFINITY), walks, lookups);
            }
        });
    }
    lookups.extend(walks.drain(..).map(|walk| walk.pair));
}

/// Tries each line against all the triangles that the grid has near it.
#[inline(never)]
pub(crate) fn look_up(pairs: &[MeshRay], rays: &mut [Rayx8], hits: &mut [Hitx8]) {
    /// As a share of a triangle. A line that passes as near as this may count as a graze.
    const NEAR: f64 = 1e-3;

    let mut cell_ranges = Batch::<CellRange>::new();
    for pair @ &MeshRay { view, origin, direction, .. } in pairs {
        let padding = view.surface.padding(&rays[pair.packet()].at(pair.lane()));
        let segment = Segment { origin, direction, range: (0.0, 0.0), padding };
        let cells = view.grid.cells_at(&segment, view.mesh.bounds());
        cells.prefetch_starts();
        cell_ranges.push(cells);
    }
    cell_ranges.iter().for_each(|cells| cells.rows().for_each(prefetch::<2, _>));

    let mut candidates = ArrayVec::<Candidate, { 8 * BATCH }>::new();
    for ((index, pair), cells) in (0..).zip(pairs).zip(&cell_ranges) {
        let first = candidates.len();
        let complete = cells.visit(|triangle| {
            pair.view.mesh.triangles().prefetch_indices(triangle);
            _ = candidates.try_push((index, triangle));
        });
        if !complete || candidates.is_full() {
            candidates.truncate(first);
        }
    }

    let mut met = Batch::new();
    met.extend(pairs.iter().map(|_| (0, None)));
    intersect_all(pairs, &candidates, |(pair, triangle), triangle_hits, lane| {
        if triangle_hits.is_within(lane, NEAR) {
            let (count, last) = &mut met[pair as usize];
            (*count, *last) = (*count + 1, triangle_hits.crossing(lane).map(|it| (triangle, it)));
        }
    });
    for (pair, &(count, last)) in pairs.iter().zip(&met) {
        let (packet, lane) = (pair.packet(), pair.lane());
        if let Some((triangle, _)) = last.filter(|_| rays[packet].uses_hint.test(lane)) {
            rays[packet].hints[lane] = triangle;
        }
        if !last.is_some_and(|(_, crossing)| count == 1 && pair.settle(crossing, rays, hits)) {
            // Storeys, edges and undersides take the whole rule.
            let ray = rays[packet].at(lane);
            let mut search = Search::new(ray.ranking());
            search.cross(pair.view.surface, &ray);
            search.best.into_iter().for_each(|hit| hits[packet].set(lane, Ok(hit)));
        }
    }
}
