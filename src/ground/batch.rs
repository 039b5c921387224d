//! Finding the ground on many lines at once.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So the lines go through those reads together, a short loop for each, and every loop
//! prefetches what the next will read. Small meshes and other kinds of ground are searched at once.

use core::ops::Range;

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::{
    Filter, Ground, GroundLine, GroundMiss, Hit, Probe, Surface,
    index::{Segment, Window},
    kinds::{Chart, Hint, MeshShape, View},
    line::pierce,
    search::Search,
};
use crate::prefetch::prefetch;

/// How many go through a loop together. All that they touch stays in the first-level cache.
pub(crate) const BATCH: usize = 32;

pub(crate) type Batch<T> = ArrayVec<T, BATCH>;

/// A line, and the largest mesh that it may meet.
#[derive(Clone, Copy)]
struct Pair<'a> {
    line: usize,
    surface: &'a Surface,
    mesh: &'a MeshShape,
    chart: &'a Chart,
    /// The line in the mesh's space.
    origin: DVec3,
    direction: DVec3,
}

/// A pair that has to look in its chart's grid.
struct Lookup<'a> {
    pair: Pair<'a>,
    line: GroundLine,
    window: Window<'a>,
    /// Its share of the batch's candidate triangles.
    candidates: Range<usize>,
}

impl Ground {
    /// Appends what [`find`](Self::find) gives for each of at most [`BATCH`] probes to `hits`.
    ///
    /// Each probe starts from its hint, which it renews.
    pub(crate) fn find_all(
        &self,
        probes: &[Probe],
        hints: &mut [Hint],
        filter: Filter,
        hits: &mut impl Extend<Result<Hit, GroundMiss>>,
    ) {
        let (mut searches, mut hinted, mut lost) = (Batch::new(), Batch::new(), Batch::new());
        for (line, (probe, hint)) in probes.iter().zip(&*hints).enumerate() {
            searches.push(Search::new(probe.choice()));
            if let Some(pair) = self.pair_up(line, probe, &mut searches[line], filter) {
                match pair.chart.triangle_of(*hint, pair.direction) {
                    Some(triangle) => {
                        pair.mesh.triangles().prefetch_indices(triangle);
                        hinted.push((pair, triangle));
                    }
                    None => lost.push(pair),
                }
            }
        }
        for (pair, triangle) in &hinted {
            pair.mesh.triangles().prefetch_corners(*triangle, probes[pair.line].smooth);
        }
        for (pair, triangle) in &hinted {
            if !pair.try_triangle(*triangle, &probes[pair.line], &mut searches[pair.line]) {
                lost.push(*pair);
            }
        }
        look_up(&lost, probes, hints, &mut searches);
        hits.extend(
            probes.iter().zip(&searches).map(|(it, search)| self.judge(it, search.best, filter)),
        );
    }

    /// Searches every surface on the line but the largest mesh that has a chart for it.
    #[inline(always)]
    fn pair_up(
        &self,
        line: usize,
        probe: &Probe,
        search: &mut Search,
        filter: Filter,
    ) -> Option<Pair<'_>> {
        let mut largest: Option<&Surface> = None;
        self.along(Segment::thin(probe.foot, probe.up, search.choice.range), |surface| {
            if probe.accepts(surface) && filter(surface) {
                match largest.replace(surface) {
                    Some(other) if other.triangle_count() > surface.triangle_count() => {
                        largest = Some(other);
                        search.cross(surface, probe);
                    }
                    Some(other) if other.entity != surface.entity => search.cross(other, probe),
                    _ => {}
                }
            }
        });
        let surface = largest?;
        let pair = surface.mesh.as_deref().and_then(|mesh| {
            let (origin, direction) = surface.in_local_space(probe.foot, probe.up);
            let view = match probe.radial {
                true => View::outward(
                    origin + direction * probe.lowest,
                    direction,
                    surface.padding(probe),
                ),
                false => View::along(direction),
            };
            Some(Pair { line, surface, mesh, chart: mesh.chart(view?)?, origin, direction })
        });
        if pair.is_none() {
            search.cross(surface, probe);
        }
        pair
    }
}

impl Pair<'_> {
    /// Gives whether the line still passes through a triangle that no other lies over or under.
    #[inline(always)]
    fn try_triangle(&self, triangle: u32, probe: &Probe, search: &mut Search) -> bool {
        let mesh = self.mesh.triangles();
        let normals = || probe.smooth.then(|| mesh.corner_normals(triangle))?;
        let crossing = pierce(mesh.corners(triangle), normals, self.origin, self.direction);
        let Some(crossing) = crossing.filter(|it| it.distance >= probe.lowest) else {
            return false;
        };
        if search.choice.consider(crossing.distance, true, 0.0) {
            search.best = Some(self.surface.hit(crossing));
        }
        true
    }
}

#[inline(never)]
fn look_up(pairs: &[Pair], probes: &[Probe], hints: &mut [Hint], searches: &mut [Search]) {
    let mut lookups = Batch::new();
    for &pair in pairs {
        let line = pair.surface.line(&probes[pair.line], searches[pair.line].choice);
        let window = pair.mesh.window(pair.chart, &line);
        window.starts().for_each(prefetch::<2, _>);
        lookups.push(Lookup { pair, line, window, candidates: 0..0 });
    }
    for lookup in &lookups {
        lookup.window.rows().for_each(prefetch::<3, _>);
    }
    let mut candidates = ArrayVec::<u32, { 16 * BATCH }>::new();
    for Lookup { pair, line, window, candidates: share } in &mut lookups {
        let first = candidates.len();
        let complete = window.visit(|triangle| {
            pair.mesh.triangles().prefetch_indices(triangle);
            _ = candidates.try_push(triangle);
        });
        match complete && !candidates.is_full() {
            true => *share = first..candidates.len(),
            false => {
                candidates.truncate(first);
                pair.mesh.cross_by_bvh(line);
            }
        }
    }
    for Lookup { pair, line, candidates: share, .. } in &lookups {
        let mesh = pair.mesh.triangles();
        candidates[share.clone()].iter().for_each(|&it| mesh.prefetch_corners(it, line.smooth));
    }
    for Lookup { pair, line, candidates: share, .. } in &mut lookups {
        let only = pair.mesh.cross_among(&candidates[share.clone()], line);
        hints[pair.line] =
            pair.chart.renew(hints[pair.line], pair.mesh.triangles(), only, pair.direction);
        searches[pair.line].take(pair.surface, line);
    }
}
