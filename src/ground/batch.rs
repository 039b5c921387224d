//! Finding the ground on many lines at once.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So the lines go through those reads together, a short loop for each, and every loop
//! prefetches what the next will read. Small meshes and other kinds of ground are searched at once.

use core::ops::Range;

use arrayvec::ArrayVec;
use bevy::{ecs::entity::Entity, math::DVec3};

use super::{
    Filter, Found, Ground, GroundShape, Probe, Surface,
    index::{Segment, Window},
    kinds::{Chart, MeshShape, View},
    line::{Passage, pierce},
    search::Search,
};
use crate::prefetch::prefetch;

/// How many go through a loop together. One in eight may need a lookup, and those too must be enough to
/// overlap their waits for memory.
pub(crate) const BATCH: usize = 128;

pub(crate) type Batch<T> = ArrayVec<T, BATCH>;

/// A line, and a mesh that has a chart for it.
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

impl Ground {
    /// Writes what [`find`](Self::find) gives for each of at most [`BATCH`] probes to `hits`, which
    /// start as misses. Each probe starts from its hint, which it renews.
    ///
    /// The filter may rule out only surfaces that aligned entities carry.
    pub(crate) fn find_all(&self, probes: &mut [Probe], filter: Filter, hits: &mut [Found]) {
        let (mut hinted, mut lost, mut shared) = (Batch::new(), Batch::new(), Batch::new());
        let only = self.only_surface();
        for (line, probe) in probes.iter().enumerate() {
            let (surface, is_alone) =
                only.map_or_else(|| self.largest_on(probe), |only| (Some(only), true));
            let surface = surface
                .filter(|it| probe.accepts(it) && (it.lineage.aligned.is_empty() || filter(it)));
            let pair = surface.and_then(|surface| Pair::new(line, surface, probe));
            if !is_alone || pair.is_none() {
                shared.push((line, pair.map(|pair| pair.surface.entity)));
            }
            let Some(pair) = pair else { continue };
            match pair.chart.triangle_of(probe.hint, pair.direction) {
                Some(triangle) => {
                    pair.mesh.triangles().prefetch_indices(triangle);
                    hinted.push((pair, triangle));
                }
                None => lost.push(pair),
            }
        }
        for (pair, triangle) in &hinted {
            pair.mesh.triangles().prefetch_corners(*triangle, probes[pair.line].smooth);
        }
        for (pair, triangle) in &hinted {
            let probe = &probes[pair.line];
            match pair.pierce(*triangle, probe) {
                Passage::Through(crossing) if crossing.distance >= probe.lowest => {
                    hits[pair.line] = Ok(pair.surface.hit(crossing, true));
                }
                _ => lost.push(*pair),
            }
        }
        look_up(&lost, probes, hits);
        for &(line, done) in &shared {
            self.search_others(&probes[line], done, filter, &mut hits[line]);
        }
        for (probe, hit) in probes.iter().zip(hits) {
            if !hit.as_ref().is_ok_and(|hit| probe.reaches(hit.height)) {
                *hit = self.judge(probe, hit.ok(), filter);
            }
        }
    }

    /// The surface with the most triangles among those that a line may meet, and whether it is alone.
    #[inline(never)]
    fn largest_on(&self, probe: &Probe) -> (Option<&Surface>, bool) {
        let (mut largest, mut is_alone) = (None::<&Surface>, true);
        self.along(Segment::thin(probe.foot, probe.up, (probe.lowest, f64::INFINITY)), |surface| {
            match largest {
                _ if !probe.accepts(surface) => {}
                None => largest = Some(surface),
                Some(other) => {
                    is_alone = false;
                    largest = Some(if other.triangle_count() < surface.triangle_count() {
                        surface
                    } else {
                        other
                    });
                }
            }
        });
        (largest, is_alone)
    }

    /// Improves on a hit with the surfaces but for the one that is `done`.
    #[inline(never)]
    fn search_others(&self, probe: &Probe, done: Option<Entity>, filter: Filter, hit: &mut Found) {
        let mut search = Search::new(probe.choice());
        search.best = hit.ok().filter(|hit| search.choice.consider(hit.height, hit.upward, 0.0));
        self.along(Segment::thin(probe.foot, probe.up, search.choice.range), |surface| {
            if Some(surface.entity) != done && probe.accepts(surface) && filter(surface) {
                search.cross(surface, probe);
            }
        });
        *hit = search.best.map_or(*hit, Ok);
    }
}

impl<'a> Pair<'a> {
    #[inline(always)]
    fn new(line: usize, surface: &'a Surface, probe: &Probe) -> Option<Self> {
        let mesh = surface.mesh.as_deref()?;
        let (origin, direction) = surface.in_local_space(probe.foot, probe.up);
        let view = match probe.radial {
            true => {
                View::outward(origin + direction * probe.lowest, direction, surface.padding(probe))
            }
            false => View::along(direction),
        };
        Some(Self { line, surface, mesh, chart: mesh.chart(view?)?, origin, direction })
    }

    #[inline(always)]
    fn pierce(&self, triangle: u32, probe: &Probe) -> Passage {
        let mesh = self.mesh.triangles();
        let normals = || probe.smooth.then(|| mesh.corner_normals(triangle))?;
        pierce(mesh.corners(triangle), normals, self.origin, self.direction)
    }
}

/// Finds the triangles for lines that have no hint, or have left its triangle.
#[inline(never)]
fn look_up(pairs: &[Pair], probes: &mut [Probe], hits: &mut [Found]) {
    let mut windows = Batch::<Window>::new();
    for &Pair { line, surface, mesh, chart, origin, direction } in pairs {
        let segment = Segment {
            origin,
            direction,
            range: (0.0, 0.0),
            padding: surface.padding(&probes[line]),
        };
        let window = chart.window(&segment, mesh.bounds());
        window.prefetch_starts();
        windows.push(window);
    }
    windows.iter().for_each(|window| window.rows().for_each(prefetch::<2, _>));

    let (mut candidates, mut shares) =
        (ArrayVec::<u32, { 8 * BATCH }>::new(), Batch::<Range<usize>>::new());
    for (pair, window) in pairs.iter().zip(&windows) {
        let first = candidates.len();
        let complete = window.visit(|triangle| {
            pair.mesh.triangles().prefetch_indices(triangle);
            _ = candidates.try_push(triangle);
        });
        if !complete || candidates.is_full() {
            candidates.truncate(first);
        }
        shares.push(first..candidates.len());
    }
    for (pair, share) in pairs.iter().zip(&shares) {
        let (mesh, smooth) = (pair.mesh.triangles(), probes[pair.line].smooth);
        candidates[share.clone()].iter().for_each(|&it| mesh.prefetch_corners(it, smooth));
    }
    for (pair, share) in pairs.iter().zip(&shares) {
        let probe = &mut probes[pair.line];
        let (mut met, mut last) = (0, None);
        for &triangle in &candidates[share.clone()] {
            match pair.pierce(triangle, probe) {
                Passage::Through(crossing) => (met, last) = (met + 1, Some((triangle, crossing))),
                Passage::Near => met += 1,
                Passage::Clear => {}
            }
        }
        let only = last.filter(|(_, crossing)| met == 1 && crossing.distance >= probe.lowest);
        probe.hint = pair.chart.renew(
            probe.hint,
            pair.mesh.triangles(),
            only.map(|it| it.0),
            pair.direction,
        );
        if let Some((_, crossing)) = only {
            hits[pair.line] = Ok(pair.surface.hit(crossing, true));
        } else {
            // Storeys, edges and undersides take the whole rule.
            let mut search = Search::new(probe.choice());
            search.cross(pair.surface, probe);
            hits[pair.line] = search.best.map_or(hits[pair.line], Ok);
        }
    }
}
