//! The first pass: *carriers*, which are aligned entities that are ground or have ground as a descendant,
//! such as rafts.
//!
//! They are aligned in rounds, and the ground that they carry is moved after each. Every round
//! starts from the pose that the frame began with, so nothing is eased twice, and nothing keeps a
//! pose that it took from ground which had yet to move.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use smallvec::SmallVec;

use super::worker::Worker;
use crate::align::ecs::{Access, Copies, HierarchyCache, Report, Run};
use crate::align::wake;
use crate::align::wake::{Awake, Cause, RayBounds, Surroundings};
use crate::ground::{Filter, Ground, Surface};

/// A stack this high settles within the frame. A higher one goes on in the next.
const MOST_ROUNDS: usize = 16;

type Carriers = SmallVec<[Entity; 2]>;

/// What is remembered of the carriers from one run to the next.
#[derive(Default)]
pub(crate) struct Stacks {
    /// For each carrier, the carriers whose ground it stands on. It never holds a cycle, which is what keeps two
    /// rafts from climbing each other for ever.
    supports: EntityHashMap<Carriers>,
    /// The carriers that were still due after the last round.
    unfinished: EntityHashSet,
}

impl Stacks {
    fn rests_on(&self, upper: Entity, lower: Entity) -> bool {
        let mut reached: SmallVec<[Entity; 8]> = smallvec::smallvec![upper];
        let mut next = 0;
        while let Some(&carrier) = reached.get(next) {
            for &support in self.supports.get(&carrier).into_iter().flatten() {
                if !reached.contains(&support) {
                    reached.push(support);
                }
            }
            next += 1;
        }
        reached.contains(&lower)
    }
}

struct Carrier {
    entity: Entity,
    /// This carrier and the carriers above it in the hierarchy.
    chain: Carriers,
    start: Copies,
    /// How high it starts out, along its own up.
    height: f64,
    is_new: bool,
    due: Option<Cause>,
    /// The report of its last round, which is the one that counts.
    report: Report,
}

pub(crate) fn align_carriers(
    access: &mut Access,
    ground: &mut Ground,
    stacks: &mut Stacks,
    run: Run,
) -> Report {
    let entities: EntityHashSet =
        ground.on_carriers().flat_map(|it| it.carriers.iter().copied()).collect();
    stacks.supports.retain(|entity, _| entities.contains(entity));
    let around = Surroundings { dirty: ground.changes.regions_after(0), ..default() };
    let mut carriers = lowest_first(&entities, access, ground, run);
    for carrier in carriers.iter_mut().filter(|it| stacks.unfinished.contains(&it.entity)) {
        carrier.due = carrier.due.max(Some(Cause::Ground));
    }
    // New carriers whose turn has not come start out higher, and so are not underneath.
    let mut waiting: EntityHashSet =
        carriers.iter().filter(|it| it.is_new).map(|it| it.entity).collect();

    for _ in 0..MOST_ROUNDS {
        let mut moved = EntityHashSet::new();
        for carrier in carriers.iter_mut().filter(|it| it.due.is_some()) {
            let entity = carrier.entity;
            let is_off_limits = |&it: &Entity| waiting.contains(&it) || stacks.rests_on(it, entity);
            let filter = |surface: &Surface| !surface.carriers.iter().any(is_off_limits);
            let (has_moved, stood_on) = carrier.align(access, ground, &filter, &around, run);
            moved.extend(has_moved.then_some(entity));
            let surfaces = stood_on.into_iter().filter_map(|it| ground.surface(it));
            stacks.supports.insert(entity, surfaces.flat_map(|it| it.carriers.clone()).collect());
            waiting.remove(&entity);
        }
        if moved.is_empty() {
            break;
        }
        let known = ground.changes.count();
        move_ground(&moved, access, ground);
        let dirty = ground.changes.regions_after(known);
        let hierarchy = access.p0();
        for Carrier { start, chain, is_new, due, .. } in &mut carriers {
            let (rows, mut cache) = (start.rows(), HierarchyCache::new(&hierarchy, ground));
            if chain.iter().skip(1).any(|it| moved.contains(it))
                || RayBounds::of(&rows, 0, &mut cache).is_some_and(|it| it.meet(&dirty, &rows, 0))
            {
                *due = Some(if *is_new { Cause::Added } else { Cause::Ground });
            }
        }
    }

    stacks.unfinished = carriers.iter().filter(|it| it.due.is_some()).map(|it| it.entity).collect();
    let mut report = Report::default();
    carriers.into_iter().for_each(|carrier| report.merge(carrier.report));
    report
}

impl Carrier {
    /// Aligns the carrier from its start, in a batch of its own. Returns whether that changed its
    /// `Transform`, and the surfaces that its rays hit.
    fn align(
        &mut self,
        access: &mut Access,
        ground: &Ground,
        filter: Filter,
        around: &Surroundings,
        run: Run,
    ) -> (bool, Vec<Entity>) {
        let (mut copy, hierarchy) = (self.start.clone(), access.p0());
        let mut worker = Worker::new(&hierarchy, ground, around, run);
        let raycaster = &mut worker.pipeline.raycaster;
        (raycaster.filter, raycaster.surfaces_hit, raycaster.ray_count) =
            (filter, Some(Vec::new()), self.report.rays);
        worker.align(
            &mut copy.rows(),
            &mut self.due.take().map(|cause| Awake { row: 0, cause }).into_iter().collect(),
        );
        let stood_on = worker.pipeline.raycaster.surfaces_hit.take().unwrap_or_default();
        self.report = worker.finish();
        (copy.write_back(&mut access.p1().0, run), stood_on)
    }
}

/// The carriers as this run finds them. They are left asleep, unless they are aligned later in it.
fn lowest_first(
    entities: &EntityHashSet,
    access: &mut Access,
    ground: &Ground,
    run: Run,
) -> Vec<Carrier> {
    if entities.is_empty() {
        return Vec::new();
    }
    let around = Surroundings { dirty: ground.changes.regions_after(0), ..default() };
    let mut carriers: Vec<_> = (entities.iter())
        .filter_map(|&entity| {
            let (mut aligned, _) = access.p1();
            let mut start = Copies::of([entity], &mut aligned);
            aligned.get_mut(entity).ok()?.sleep.sleep_through(run);
            let (hierarchy, rows) = (access.p0(), start.rows());
            let mut cache = HierarchyCache::new(&hierarchy, ground);
            let due = wake::judge(&rows, 0, run, &mut cache, &around).cause();
            let height = RayBounds::of(&rows, 0, &mut cache).map_or(0.0, |it| it.height());
            let (chain, is_new) = (hierarchy.aligned_ancestors(entity), due == Some(Cause::Added));
            Some(Carrier { entity, chain, start, height, is_new, due, report: default() })
        })
        .collect();
    carriers.sort_by(|a, b| {
        (a.chain.len().cmp(&b.chain.len()))
            .then(a.height.total_cmp(&b.height))
            .then(a.entity.index_u32().cmp(&b.entity.index_u32()))
    });
    carriers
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
