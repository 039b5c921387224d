//! Finding the ground on many lines at once.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So the lines go through those reads together, a short loop for each, and every loop
//! prefetches what the next will read. Other kinds of ground are searched a line at a time.
//!
//! Most lines are still on the triangle of their hint. The others go on to [`locate`].

use arrayvec::ArrayVec;
use bevy::ecs::entity::Entity;

use super::{
    intersect::{Faces, Passages},
    packet::{Hits, Probes},
    single::{Filter, Hit, Probe, Search},
    walk::{self, Pair, Stray},
};
use crate::{
    ground::{
        index::Segment,
        shapes::{Adjacency, Chart, MeshShape, View},
        surfaces::{Ground, Surface},
    },
    simd::*,
};

/// How many go through a loop together. One in eight may leave its triangle, and those too must be enough
/// to overlap their waits for memory.
pub(crate) const BATCH: usize = 128;
pub(crate) const PACKS: usize = BATCH / LANES;

/// Something for each member of a batch.
pub(crate) type Batch<T> = ArrayVec<T, BATCH>;
/// The same, in lanes.
pub(crate) type Packs<T> = ArrayVec<T, PACKS>;

/// A mesh, as one line sees it.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub surface: &'a Surface,
    pub mesh: &'a MeshShape,
    pub chart: &'a Chart,
    pub adjacency: Option<&'a Adjacency>,
}

/// Where the lines of a pack are looked for first.
struct Sites<'a> {
    /// The surface for each line that passes through the AABB of only one.
    lone: [Option<&'a Surface>; LANES],
    /// Lines that share a site.
    groups: ArrayVec<(Mask, Site<'a>), LANES>,
    /// Those that start from a triangle.
    hinted: Mask,
    /// Those that may meet some other surface.
    shared: Mask,
    /// The triangles that they start from.
    faces: Faces<'a>,
}

impl Ground {
    /// Writes what [`find`](Self::find) gives for each probe of at most [`PACKS`] to `hits`, which
    /// start as misses. Each probe starts from its hint, which it renews.
    ///
    /// The filter may rule out only surfaces that aligned entities carry.
    pub(crate) fn find_all(&self, probes: &mut [Probes], filter: Filter, hits: &mut [Hits]) {
        let (sites, mut passages) =
            (&mut [Sites::NONE; PACKS][..probes.len()], Passages::default());
        let (mut strays, mut lost, only) = (Batch::new(), Batch::new(), self.only_surface());
        if only.is_none() {
            self.find_lone_surfaces(probes, sites);
        }
        for (sites, probes) in sites.iter_mut().zip(&mut *probes) {
            self.choose_sites(probes, only, filter, sites);
        }
        for (sites, probes) in sites.iter_mut().zip(&*probes) {
            sites.fetch(probes);
        }
        for (pack, sites) in sites.iter().enumerate() {
            if sites.hinted.any() {
                sites.try_hints(&probes[pack], &mut passages, &mut hits[pack]);
            }
            sites.pass_on(pack, &probes[pack], &hits[pack], &passages, &mut strays, &mut lost);
        }
        walk::walk(&mut strays, &mut lost, probes, hits);
        walk::look_up(&lost, probes, hits);

        for ((sites, probes), hits) in sites.iter().zip(&*probes).zip(hits) {
            for lane in probes.used & (sites.shared | !hits.within_reach(probes)) {
                let (probe, mut best) = (probes.at(lane), hits.at(lane).ok());
                if sites.shared.test(lane) {
                    let done = sites
                        .groups
                        .iter()
                        .find(|it| it.0.test(lane))
                        .map(|it| it.1.surface.entity);
                    best = self.search_others(&probe, done, filter, best);
                }
                hits.set(lane, self.judge(&probe, best, filter));
            }
        }
    }

    /// Also prefetches the way from each such surface to its triangles.
    #[inline(never)]
    fn find_lone_surfaces<'a>(&'a self, probes: &[Probes], sites: &mut [Sites<'a>]) {
        for (sites, probes) in sites.iter_mut().zip(probes) {
            for lane in probes.used {
                sites.lone[lane] = self.lone_surface_on(probes.at(lane).segment());
            }
        }
        let surfaces = || sites.iter().flat_map(|it| it.lone).flatten();
        surfaces().filter_map(|it| it.mesh.as_deref()).for_each(MeshShape::prefetch);
        surfaces().filter_map(|it| it.mesh.as_deref()).for_each(MeshShape::prefetch_chart);
    }

    /// Chooses a mesh and a first triangle for each line, and prefetches that.
    #[inline(always)]
    fn choose_sites<'a>(
        &'a self,
        probes: &mut Probes,
        only: Option<&'a Surface>,
        filter: Filter,
        sites: &mut Sites<'a>,
    ) {
        let mut left = probes.used;
        while let Some(first) = left.first_set() {
            let probe = probes.at(first);
            let ((surface, is_alone), alike) = match (only, sites.lone[first]) {
                (Some(_), _) => ((only, true), left & probes.like(first)),
                (_, lone @ Some(_)) => ((lone, true), Mask::of(first)),
                _ => (self.largest_on(&probe), Mask::of(first)),
            };
            left &= !alike;
            let frequent = alike & probes.frequent;
            let site = surface
                .filter(|it| probe.accepts(it) && (it.lineage.aligned.is_empty() || filter(it)))
                .and_then(|surface| Site::new(surface, &probe, frequent.any()));
            if !is_alone || site.is_none() {
                sites.shared |= alike;
            }
            let Some(site) = site else { continue };
            sites.groups.push((alike, site));
            let Some(adjacency) = site.adjacency else { continue };
            sites.hinted |= frequent;
            for lane in frequent {
                if !adjacency.has(probes.hints[lane]) {
                    probes.hints[lane] = *Pair::new(0, lane, site, probes).seed(adjacency);
                }
                site.mesh.triangles().prefetch_indices(probes.hints[lane]);
            }
        }
    }

    /// The surface with the most triangles among those that a line may meet, and whether it is alone.
    #[inline(never)]
    fn largest_on(&self, probe: &Probe) -> (Option<&Surface>, bool) {
        let (mut largest, mut is_alone) = (None::<&Surface>, true);
        self.along(probe.segment(), |surface| {
            if probe.accepts(surface) {
                is_alone = largest.is_none();
                largest = largest.filter(|it| it.triangle_count() >= surface.triangle_count());
                largest.get_or_insert(surface);
            }
        });
        (largest, is_alone)
    }

    /// Improves on a hit with the surfaces but for the one that is `done`.
    #[inline(never)]
    fn search_others(
        &self,
        probe: &Probe,
        done: Option<Entity>,
        filter: Filter,
        hit: Option<Hit>,
    ) -> Option<Hit> {
        let mut search = Search::new(probe.choice());
        search.best = hit.filter(|hit| search.choice.consider(hit.height, hit.upward, 0.0));
        self.along(Segment::thin(probe.foot, probe.up, search.choice.range), |surface| {
            if Some(surface.entity) != done && probe.accepts(surface) && filter(surface) {
                search.cross(surface, probe);
            }
        });
        search.best.or(hit)
    }
}

impl<'a> Site<'a> {
    /// `None` unless the surface is a one-sided mesh with a chart for this line.
    #[inline(always)]
    fn new(surface: &'a Surface, probe: &Probe, is_frequent: bool) -> Option<Self> {
        let mesh = surface.mesh.as_deref().filter(|_| !surface.mark.two_sided)?;
        let (origin, direction) = surface.in_local_space(probe.foot, probe.up);
        let view = match probe.radial {
            true => {
                View::outward(origin + direction * probe.lowest, direction, surface.padding(probe))
            }
            false => View::along(direction),
        };
        let chart = mesh.chart(view?)?;
        let adjacency = is_frequent.then(|| chart.adjacency(mesh.triangles(), direction)).flatten();
        Some(Self { surface, mesh, chart, adjacency })
    }
}

impl<'a> Sites<'a> {
    const NONE: Self = Self {
        lone: [None; LANES],
        groups: ArrayVec::new_const(),
        hinted: Mask::NONE,
        shared: Mask::NONE,
        faces: Faces::NONE,
    };

    #[inline(always)]
    fn fetch(&mut self, probes: &Probes) {
        for &(lanes, site) in &self.groups {
            self.faces.fetch(
                lanes & self.hinted,
                site.mesh.triangles(),
                &probes.hints,
                probes.smooth,
            );
        }
    }

    /// Lists the lines that are left: those that have strayed from their hints, and those that had none.
    #[inline(always)]
    fn pass_on(
        &self,
        pack: usize,
        probes: &Probes,
        hits: &Hits,
        passages: &Passages,
        strays: &mut Batch<Stray<'a>>,
        lost: &mut Batch<Pair<'a>>,
    ) {
        /// In sizes of its triangle. A line that is farther than this from its hint starts afresh.
        const FAR: f64 = 3.0;

        for &(lanes, site) in &self.groups {
            for lane in lanes & !hits.found {
                let pair = Pair::new(pack, lane, site, probes);
                match self.hinted.test(lane) {
                    true => pair.go_on(probes.hints[lane], passages, (lane, FAR), strays, lost),
                    false => lost.push(pair),
                }
            }
        }
    }

    /// Answers the lines that are still on their triangles.
    #[inline(always)]
    fn try_hints(&self, probes: &Probes, passages: &mut Passages, hits: &mut Hits) {
        let (mut origin, mut direction, mut sole) = (DVec3x8::default(), probes.up, Mask::NONE);
        for &(lanes, Site { surface, adjacency, .. }) in &self.groups {
            origin.fill(lanes, surface.to_world().translation);
            hits.surface.fill(lanes, surface.entity);
            sole |= adjacency.map_or(Mask::NONE, |it| it.sole_among(lanes, &probes.hints));
        }
        origin = probes.foot - origin;
        let turned = || self.groups.iter().filter(|it| !it.1.surface.only_moved);
        for &(lanes, Site { surface, .. }) in turned() {
            let local = |lane| surface.in_local_space(probes.foot.at(lane), probes.up.at(lane));
            origin.set_each(lanes, |lane| local(lane).0);
            direction.set_each(lanes, |lane| local(lane).1);
        }

        self.faces.pierce(&origin, &direction, passages);
        for &(lanes, Site { surface, .. }) in turned() {
            for lane in lanes {
                passages.normal.set(lane, surface.normal_in_world(passages.normal.at(lane)));
            }
        }
        let Passages { through, distance, normal, .. } = *passages;
        hits.found = self.hinted & sole & through & distance.simd_ge(probes.lowest);
        (hits.height, hits.normal) = (distance, (normal * (1.0 / normal.length())).as_vec3());
    }
}
