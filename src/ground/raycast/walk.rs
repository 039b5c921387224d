//! Finding the triangles for the lines of a batch that are not on those of their hints.
//!
//! One that has strayed walks from neighbour to neighbour. One that is lost is looked up in the grid.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::{
    batch::{BATCH, Batch, Packs, Site},
    intersect::{Faces, Passages},
    packet::{Hits, Probes},
    single::Search,
};
use crate::{
    ground::{
        index::{Segment, Window},
        shapes::{Adjacency, Crossing, GroundShape},
    },
    prefetch::prefetch,
    simd::*,
};

/// A line, and a mesh that has a chart for it.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    /// Its place in the batch.
    line: usize,
    site: Site<'a>,
    /// The line in the mesh's space.
    origin: DVec3,
    direction: DVec3,
    smooth: bool,
}

/// A line, and where it goes next.
pub(crate) struct Stray<'a> {
    pair: Pair<'a>,
    /// It is not read until those of all strays have been prefetched.
    triangle: &'a u32,
}

impl<'a> Pair<'a> {
    #[inline(always)]
    pub fn new(pack: usize, lane: usize, site: Site<'a>, probes: &Probes) -> Self {
        let (origin, direction) =
            site.surface.in_local_space(probes.foot.at(lane), probes.up.at(lane));
        Self {
            line: pack * LANES + lane,
            site,
            origin,
            direction,
            smooth: probes.smooth.test(lane),
        }
    }

    #[inline(always)]
    fn pack(&self) -> usize {
        self.line / LANES
    }

    #[inline(always)]
    fn lane(&self) -> usize {
        self.line % LANES
    }

    /// A triangle near the line.
    #[inline(always)]
    pub fn seed(&self, adjacency: &'a Adjacency) -> &'a u32 {
        adjacency.seed(self.site.chart.point_of(self.origin, self.direction))
    }

    /// Sends a line on from a `triangle` that did not settle it, and that is in this `lane` of `passages`.
    ///
    /// It starts afresh from a seed if it is more than `far` sizes of the triangle from that.
    #[inline(always)]
    pub fn go_on(
        self,
        triangle: u32,
        passages: &Passages,
        (lane, far): (usize, f64),
        strays: &mut Batch<Stray<'a>>,
        lost: &mut Batch<Self>,
    ) {
        let Some(adjacency) = self.site.adjacency.filter(|_| !passages.is_within(lane, 0.0)) else {
            return lost.push(self);
        };
        let next = match passages.is_within(lane, far) {
            true => adjacency.neighbour(triangle, passages.exit(lane)),
            false => self.seed(adjacency),
        };
        strays.push(Stray { pair: self, triangle: next });
    }

    /// Gives the line this crossing, unless that is beyond its end.
    #[inline(always)]
    fn settle(&self, crossing: Crossing, probes: &[Probes], hits: &mut [Hits]) -> bool {
        let is_on_line = crossing.distance >= probes[self.pack()].lowest.at(self.lane());
        if is_on_line {
            hits[self.pack()].set(self.lane(), Ok(self.site.surface.hit(crossing, true)));
        }
        is_on_line
    }
}

/// A line, by its place in a list of pairs, and a triangle whose indices have been prefetched.
type Trial = (u32, u32);

/// Calls `judge` on each trial, with the lane of the passages that tells how it went.
#[inline(always)]
fn try_all(pairs: &[Pair], trials: &[Trial], mut judge: impl FnMut(Trial, &Passages, usize)) {
    let mut passages = Passages::default();
    for trials in trials.chunks(BATCH) {
        let mut faces = Packs::new();
        faces.extend(trials.chunks(LANES).map(|_| Faces::NONE));
        for (faces, trials) in faces.iter_mut().zip(trials.chunks(LANES)) {
            for (lane, &(pair, triangle)) in (0..LANES).zip(trials) {
                let Pair { site, smooth, .. } = &pairs[pair as usize];
                faces.fetch_one(lane, site.mesh.triangles(), triangle, *smooth);
            }
        }
        for (faces, trials) in faces.iter().zip(trials.chunks(LANES)) {
            let pairs: [&Pair; LANES] =
                Simd::from_fn(|lane| &pairs[trials[lane.min(trials.len() - 1)].0 as usize]);
            let origin = DVec3x8::from_fn(|lane| pairs[lane].origin);
            faces.pierce(&origin, &DVec3x8::from_fn(|lane| pairs[lane].direction), &mut passages);
            (0..LANES).zip(trials).for_each(|(lane, &trial)| judge(trial, &passages, lane));
        }
    }
}

/// Takes all strays a step at a time. Those that come to an edge, or do not arrive, are lost.
#[inline(never)]
pub(crate) fn walk<'a>(
    strays: &mut Batch<Stray<'a>>,
    lost: &mut Batch<Pair<'a>>,
    probes: &mut [Probes],
    hits: &mut [Hits],
) {
    const MOST_STEPS: usize = 6;

    for _ in 0..MOST_STEPS {
        if strays.is_empty() {
            return;
        }
        strays.iter().for_each(|stray| prefetch::<1, _>(stray.triangle));
        let (mut pairs, mut trials) = (Batch::new(), Batch::new());
        for Stray { pair, triangle: &triangle } in strays.drain(..) {
            if triangle == Adjacency::EDGE {
                lost.push(pair);
                continue;
            }
            pair.site.mesh.triangles().prefetch_indices(triangle);
            trials.push((pairs.len() as u32, triangle));
            pairs.push(pair);
        }
        try_all(&pairs, &trials, |(pair, triangle), passages, lane| {
            let pair = &pairs[pair as usize];
            probes[pair.pack()].hints[pair.lane()] = triangle;
            let is_sole = pair.site.adjacency.is_some_and(|it| it.is_sole(triangle));
            let crossing = passages.crossing(lane).filter(|_| is_sole);
            if !crossing.is_some_and(|crossing| pair.settle(crossing, probes, hits)) {
                pair.go_on(triangle, passages, (lane, f64::INFINITY), strays, lost);
            }
        });
    }
    lost.extend(strays.drain(..).map(|stray| stray.pair));
}

/// Tries each line against all the triangles that the grid has near it.
#[inline(never)]
pub(crate) fn look_up(pairs: &[Pair], probes: &mut [Probes], hits: &mut [Hits]) {
    /// As a share of a triangle. A line that passes as near as this may count as a graze.
    const NEAR: f64 = 1e-3;

    let mut windows = Batch::<Window>::new();
    for pair @ &Pair { site, origin, direction, .. } in pairs {
        let padding = site.surface.padding(&probes[pair.pack()].at(pair.lane()));
        let segment = Segment { origin, direction, range: (0.0, 0.0), padding };
        let window = site.chart.window(&segment, site.mesh.bounds());
        window.prefetch_starts();
        windows.push(window);
    }
    windows.iter().for_each(|window| window.rows().for_each(prefetch::<2, _>));

    let mut trials = ArrayVec::<Trial, { 8 * BATCH }>::new();
    for ((index, pair), window) in (0..).zip(pairs).zip(&windows) {
        let first = trials.len();
        let complete = window.visit(|triangle| {
            pair.site.mesh.triangles().prefetch_indices(triangle);
            _ = trials.try_push((index, triangle));
        });
        if !complete || trials.is_full() {
            trials.truncate(first);
        }
    }

    let mut met = Batch::new();
    met.extend(pairs.iter().map(|_| (0, None)));
    try_all(pairs, &trials, |(pair, triangle), passages, lane| {
        if passages.is_within(lane, NEAR) {
            let (count, last) = &mut met[pair as usize];
            (*count, *last) = (*count + 1, passages.crossing(lane).map(|it| (triangle, it)));
        }
    });
    for (pair, &(count, last)) in pairs.iter().zip(&met) {
        let (pack, lane) = (pair.pack(), pair.lane());
        if let Some((triangle, _)) = last.filter(|_| probes[pack].frequent.test(lane)) {
            probes[pack].hints[lane] = triangle;
        }
        if !last.is_some_and(|(_, crossing)| count == 1 && pair.settle(crossing, probes, hits)) {
            // Storeys, edges and undersides take the whole rule.
            let probe = probes[pack].at(lane);
            let mut search = Search::new(probe.choice());
            search.cross(pair.site.surface, &probe);
            search.best.into_iter().for_each(|hit| hits[pack].set(lane, Ok(hit)));
        }
    }
}
