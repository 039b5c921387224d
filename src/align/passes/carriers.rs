//! The first pass: *carriers*, which are aligned entities that are ground or have ground as a descendant,
//! such as rafts.
//!
//! They are aligned lowest first, and ground is moved before whatever stood on it is aligned. Ground that comes
//! under a carrier for the first time takes another round. Every round starts from the pose that the frame began
//! with, so nothing is eased twice, and nothing keeps a pose that it took from ground which had yet to move.

use std::collections::BTreeSet;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::FloatOrd,
    prelude::*,
};

use super::stacks::{Carriers, Stacks};
use super::worker::Worker;
use crate::align::ecs::{Access, Copies, HierarchyCache, Report, Rows, Run, Table};
use crate::align::wake::{self, Awake, Cause, RayBounds, Surroundings, Verdict};
use crate::ground::{ChangeCursor, DirtyRegions, Ground, Surface};
use crate::settings::AlignToNormal;

/// After so many rounds, what is still due goes on in the next run.
const MOST_ROUNDS: usize = 16;

/// Parents come before their children, and then the lowest first.
type Order = (usize, FloatOrd, u32, Entity);

/// A carrier that may have work to do in this run.
struct Candidate {
    start: Copies,
    /// This carrier and the carriers above it in the hierarchy.
    chain: Carriers,
    order: Order,
    /// Why it woke, if it had before any other carrier moved.
    cause: Option<Cause>,
    /// The report of its last round, which is the one that counts.
    report: Report,
}

struct Pass<'a, 'w, 's> {
    access: &'a mut Access<'w, 's>,
    ground: &'a mut Ground,
    stacks: &'a mut Stacks,
    around: Surroundings,
    run: Run,
    candidates: EntityHashMap<Candidate>,
    due: BTreeSet<Order>,
}

pub(crate) fn align_carriers(
    access: &mut Access,
    ground: &mut Ground,
    stacks: &mut Stacks,
    last_run: ChangeCursor,
    run: Run,
) -> Report {
    let mut report = Report::default();
    if ground.on_carriers().next().is_none() {
        *stacks = default();
        return report;
    }
    let around = Surroundings { dirty: ground.changes.regions_since(last_run), ..default() };
    let mut pass =
        Pass { access, ground, stacks, around, run, candidates: default(), due: default() };
    // New carriers whose turn has not come start out higher, and so are not underneath.
    let mut waiting = pass.find_awake();
    for _ in 0..MOST_ROUNDS {
        let known = pass.ground.changes.end();
        let moved = pass.align_due(&mut waiting);
        if moved.is_empty() {
            break;
        }
        pass.find_disturbed(&pass.ground.changes.regions_since(known), &moved);
    }
    pass.stacks.unfinished = pass.due.iter().map(|it| it.3).collect();
    let mut all = Vec::from_iter(pass.candidates.drain().map(|it| it.1));
    all.sort_by_key(|it| it.order);
    all.into_iter().for_each(|it| report.merge(it.report));
    report
}

impl Pass<'_, '_, '_> {
    /// Makes the carriers due that have woken, and leaves all as asleep. Returns those that are new.
    fn find_awake(&mut self) -> EntityHashSet {
        let Self { access, ground, around, run, .. } = self;
        let woken = select(access, ground, |rows, row, hierarchy| {
            let verdict = wake::judge(rows, row, *run, hierarchy, around);
            let sleeps = matches!(verdict, Verdict::Asleep | Verdict::Tested);
            sleeps.then(|| rows.sleeps[row].sleep_through(*run)).is_none()
        });
        let mut new = EntityHashSet::new();
        for entity in woken {
            let cause = self.candidate(entity).and_then(|it| it.cause);
            cause.into_iter().for_each(|_| self.make_due(entity));
            new.extend((cause == Some(Cause::Added)).then_some(entity));
        }
        for entity in core::mem::take(&mut self.stacks.unfinished) {
            self.disturb(entity);
        }
        if !self.due.is_empty() {
            let (carriers, _) = self.access.p2();
            self.stacks.retain(|it| carriers.contains(it));
        }
        new
    }

    /// Makes the carriers due whose ground is `dirty`, or whose ancestor has `moved`.
    fn find_disturbed(&mut self, dirty: &DirtyRegions, moved: &EntityHashSet) {
        let mut unknown = Vec::new();
        // A carrier below an aligned ancestor cannot be placed here, and is left to the test of candidates.
        let mut near = select(self.access, self.ground, |rows, row, hierarchy| {
            let bounds = RayBounds::of(rows, row, hierarchy);
            unknown.extend(bounds.is_none().then(|| rows.entities[row]));
            bounds.is_some_and(|it| it.meet(dirty, rows, row))
        });
        unknown.into_iter().for_each(|it| _ = self.candidate(it));
        let hierarchy = self.access.p0();
        for (&entity, Candidate { start, chain, .. }) in &mut self.candidates {
            let (rows, mut cache) = (start.rows(), HierarchyCache::new(&hierarchy, self.ground));
            if chain.iter().skip(1).any(|it| moved.contains(it))
                || RayBounds::of(&rows, 0, &mut cache).is_some_and(|it| it.meet(dirty, &rows, 0))
            {
                near.push(entity);
            }
        }
        near.into_iter().for_each(|it| self.disturb(it));
    }

    /// One round. Returns the carriers that it moved.
    fn align_due(&mut self, waiting: &mut EntityHashSet) -> EntityHashSet {
        let [mut done, mut moved, mut unplaced] = default::<[EntityHashSet; 3]>();
        while let Some((.., entity)) = self.due.pop_first() {
            if self.stacks.under(entity).iter().any(|it| unplaced.contains(it)) {
                move_ground(&core::mem::take(&mut unplaced), self.access, self.ground);
            }
            done.insert(entity);
            if self.align(entity, waiting) {
                moved.insert(entity);
                unplaced.insert(entity);
                let upper: Vec<_> =
                    self.stacks.over(entity).filter(|it| !done.contains(it)).collect();
                upper.into_iter().for_each(|it| self.disturb(it));
            }
            waiting.remove(&entity);
        }
        if !unplaced.is_empty() {
            move_ground(&unplaced, self.access, self.ground);
        }
        moved
    }

    /// Aligns a carrier from its start, in a batch of its own. Returns whether that changed its `Transform`.
    fn align(&mut self, entity: Entity, waiting: &EntityHashSet) -> bool {
        let Self { access, ground, stacks, around, run, candidates, .. } = self;
        let Some(Candidate { start, cause: Some(cause), report, .. }) = candidates.get_mut(&entity)
        else {
            return false;
        };
        let upper = stacks.all_over(entity);
        let is_off_limits = |it: &Entity| waiting.contains(it) || upper.contains(it);
        let filter = |surface: &Surface| !surface.carriers.iter().any(is_off_limits);

        let (mut copy, hierarchy) = (start.clone(), access.p0());
        let mut worker = Worker::new(&hierarchy, ground, around, *run);
        let raycaster = &mut worker.pipeline.raycaster;
        (raycaster.filter, raycaster.surfaces_hit, raycaster.ray_count) =
            (&filter, Some(Vec::new()), report.rays);
        worker.align_one(&mut copy.rows(), Awake { row: 0, cause: *cause });
        let (stood_on, rays_before) = (worker.pipeline.raycaster.surfaces_hit.take(), report.rays);
        *report = worker.finish();
        // A carrier that had nothing to do casts no ray, and stands where it stood.
        if report.rays > rays_before {
            let surfaces = stood_on.into_iter().flatten().filter_map(|it| ground.surface(it));
            stacks.set_under(entity, surfaces.flat_map(|it| it.carriers.clone()).collect());
        }
        copy.write_back(&mut access.p1().0, *run)
    }

    /// Makes a carrier due because the ground near it has changed.
    fn disturb(&mut self, entity: Entity) {
        if let Some(it) = self.candidate(entity) {
            it.cause = it.cause.max(Some(Cause::Ground));
            self.make_due(entity);
        }
    }

    fn make_due(&mut self, entity: Entity) {
        self.due.extend(self.candidates.get(&entity).map(|it| it.order));
    }

    /// The carrier as this run found it. It is left asleep, unless it is aligned later in the run.
    fn candidate(&mut self, entity: Entity) -> Option<&mut Candidate> {
        if !self.candidates.contains_key(&entity) {
            let (mut aligned, _) = self.access.p1();
            let mut start = Copies::of([entity], &mut aligned);
            aligned.get_mut(entity).ok()?.sleep.sleep_through(self.run);
            let (hierarchy, rows) = (self.access.p0(), start.rows());
            let mut cache = HierarchyCache::new(&hierarchy, self.ground);
            let cause = wake::judge(&rows, 0, self.run, &mut cache, &self.around).cause();
            let height = RayBounds::of(&rows, 0, &mut cache).map_or(0.0, |it| it.height());
            let chain = hierarchy.aligned_ancestors(entity);
            let order = (chain.len(), FloatOrd(height as f32), entity.index_u32(), entity);
            self.candidates
                .insert(entity, Candidate { start, chain, order, cause, report: default() });
        }
        self.candidates.get_mut(&entity)
    }
}

/// The carriers that pass a `test`.
fn select(
    access: &mut Access,
    ground: &Ground,
    mut test: impl FnMut(&mut Rows, usize, &mut HierarchyCache<Without<AlignToNormal>>) -> bool,
) -> Vec<Entity> {
    let ((mut carriers, ancestors), mut passed) = (access.p2(), Vec::new());
    // A game's own disabling component, stored in a sparse set, rules out slices.
    let Ok(tables) = carriers.contiguous_iter_mut() else {
        return carriers.iter().map(|it| it.entity).collect();
    };
    let mut hierarchy = HierarchyCache::new(&ancestors, ground);
    for mut table in tables.map(Table::new) {
        let mut rows = table.rows();
        for row in 0..rows.entities.len() {
            passed.extend(test(&mut rows, row, &mut hierarchy).then(|| rows.entities[row]));
        }
    }
    passed
}

fn move_ground(moved: &EntityHashSet, access: &mut Access, ground: &mut Ground) {
    let on_moved = |surface: &&Surface| surface.carriers.iter().any(|it| moved.contains(it));
    let surfaces: Vec<_> =
        ground.on_carriers().filter(on_moved).map(|surface| surface.entity).collect();
    let hierarchy = access.p0();
    for entity in surfaces {
        ground.relocate(entity, &hierarchy);
    }
    ground.reindex();
}
