//! The pass for aligned entities that have ground on or below them in the hierarchy, such as rafts.
//!
//! They are aligned in rounds, and the ground that they carry is moved after each. Every round
//! starts from the pose that the frame began with, so nothing is eased twice, and nothing keeps a
//! pose that it took from ground which had yet to move.

use std::sync::Mutex;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use smallvec::SmallVec;

use super::{
    Access, AlignedItem, GroundContact,
    ancestry::{Ancestry, Known},
    events::Report,
    gather::Input,
    wake::{self, Cause, Run},
    worker::{Context, Worker},
};
use crate::{
    ground::{Filter, Ground, Surface},
    settings::RestRotation,
};

/// A stack this high settles within the frame. A higher one goes on in the next.
const MOST_ROUNDS: usize = 16;

type Carriers = SmallVec<[Entity; 2]>;

/// For each carrier, the carriers whose ground it stands on. It never holds a cycle, which is what
/// keeps two rafts from climbing each other for ever.
#[derive(Default)]
pub(super) struct Stacks(EntityHashMap<Carriers>);

impl Stacks {
    fn rests_on(&self, upper: Entity, lower: Entity) -> bool {
        let mut reached: SmallVec<[Entity; 8]> = smallvec::smallvec![upper];
        let mut next = 0;
        while let Some(&carrier) = reached.get(next) {
            for &support in self.0.get(&carrier).into_iter().flatten() {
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
    /// This carrier and those above it in the hierarchy.
    chain: Carriers,
    start: (Transform, RestRotation, GroundContact),
    /// How high it starts out, along its own up.
    height: f64,
    is_new: bool,
    due: Option<Cause>,
    /// Of its last round, which is the one that counts.
    report: Report,
}

pub(super) fn align(
    access: &mut Access,
    ground: &mut Ground,
    stacks: &mut Stacks,
    run: Run,
) -> Report {
    let entities: EntityHashSet =
        ground.carried().flat_map(|it| it.lineage.aligned.iter().copied()).collect();
    stacks.0.retain(|entity, _| entities.contains(entity));
    let mut carriers = lowest_first(&entities, access, ground, run);
    // New carriers whose turn has not come start out higher, and so are not underneath.
    let mut waiting: EntityHashSet =
        carriers.iter().filter(|it| it.is_new).map(|it| it.entity).collect();

    for _ in 0..MOST_ROUNDS {
        let mut moved = EntityHashSet::new();
        for carrier in carriers.iter_mut().filter(|it| it.due.is_some()) {
            let entity = carrier.entity;
            let is_off_limits = |&it: &Entity| waiting.contains(&it) || stacks.rests_on(it, entity);
            let filter = |surface: &Surface| !surface.lineage.aligned.iter().any(is_off_limits);
            moved.extend(carrier.align(access, ground, &filter, run).then_some(entity));
            let surfaces = carrier.report.surfaces.drain(..).filter_map(|it| ground.surface(it));
            stacks.0.insert(entity, surfaces.flat_map(|it| it.lineage.aligned.clone()).collect());
            waiting.remove(&entity);
        }
        if moved.is_empty() {
            break;
        }
        let known = ground.changes.count();
        move_ground(&moved, access, ground);
        let dirty = ground.changes.regions_after(known);
        for Carrier { entity, chain, is_new, due, .. } in &mut carriers {
            let is_near =
                |item: AlignedItem, ancestry: &mut Ancestry| wake::is_near(&item, ancestry, &dirty);
            if chain.iter().skip(1).any(|it| moved.contains(it))
                || inspect(*entity, access, ground, is_near) == Some(true)
            {
                *due = Some(if *is_new { Cause::Added } else { Cause::Reset });
            }
        }
    }

    let (mut report, (mut aligned, _)) = (Report::default(), access.p1());
    for carrier in carriers {
        if let (Some(_), Ok(mut item)) = (carrier.due, aligned.get_mut(carrier.entity)) {
            item.sleep.stay_awake();
        }
        // The next pass counts them among the sleepers that are missing.
        report.merge(Report { missing: 0, ..carrier.report });
    }
    report
}

impl Carrier {
    /// Aligns it from its start, in a batch of its own. Gives whether that changed its `Transform`.
    fn align(&mut self, access: &mut Access, ground: &Ground, filter: Filter, run: Run) -> bool {
        let known = Known::for_entities([self.entity].into_iter(), access);
        let (mut aligned, ancestors) = access.p1();
        let (Some(cause), Ok(mut item)) = (self.due.take(), aligned.get_mut(self.entity)) else {
            return false;
        };
        let before = core::mem::replace(item.transform.bypass_change_detection(), self.start.0);
        *item.rest.bypass_change_detection() = self.start.1;
        *item.contact.bypass_change_detection() = self.start.2;
        let report = Mutex::new(Report { rays: self.report.rays, ..default() });
        let mut context = Context::new(ground, &ancestors, &known, run, &report);
        (context.filter, context.lists_surfaces) = (filter, true);
        Worker::new(&context).push(item, cause);
        self.report = report.into_inner().unwrap_or_default();
        // A NaN that the game wrote equals nothing, and is no move.
        aligned.get(self.entity).is_ok_and(|it| *it.transform != before && before.is_finite())
    }
}

/// Calls `look` on an entity, with its parent and planet in sight.
fn inspect<T>(
    entity: Entity,
    access: &mut Access,
    ground: &Ground,
    look: impl FnOnce(AlignedItem, &mut Ancestry) -> T,
) -> Option<T> {
    let known = Known::for_entities([entity].into_iter(), access);
    let (mut aligned, ancestors) = access.p1();
    Some(look(aligned.get_mut(entity).ok()?, &mut Ancestry::new(&ancestors, &known, ground)))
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
    let dirty = ground.changes.regions_after(0);
    let mut carriers: Vec<_> = (entities.iter())
        .filter_map(|&entity| {
            let chain = access.p0().lineage(entity)?.aligned;
            inspect(entity, access, ground, |mut item, ancestry| {
                let due = wake::cause(&item, run, ancestry, &dirty).ok().flatten();
                item.sleep.sleep_through(run);
                let height =
                    Input::locate(&item, ancestry).map_or(0.0, |Input { origin, up, .. }| {
                        if up.depth.is_finite() { up.depth } else { origin.dot(up.direction) }
                    });
                let start = (*item.transform, *item.rest, *item.contact);
                let is_new = due == Some(Cause::Added);
                Carrier { entity, chain, start, height, is_new, due, report: default() }
            })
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
    let on_moved = |surface: &&Surface| surface.lineage.aligned.iter().any(|it| moved.contains(it));
    let surfaces: Vec<_> =
        ground.carried().filter(on_moved).map(|surface| surface.entity).collect();
    let hierarchy = access.p0();
    for entity in surfaces {
        ground.relocate(entity, hierarchy.lineage(entity).unwrap_or_default());
    }
    ground.reindex();
}
