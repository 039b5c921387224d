//! The pass for aligned entities that have ground on or below them in the hierarchy, such as rafts.
//!
//! They are aligned in rounds, and the ground that they carry is moved after each. Every round
//! starts from the pose that the frame began with, so nothing is eased twice, and nothing keeps a
//! pose that it took from ground which had yet to move.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use smallvec::SmallVec;

use super::{Access, Run, events::Tally, single::Snapshot, solve::Scope, wake::Cause};
use crate::ground::{Ground, Surface};

/// A stack this high settles within the frame. A higher one goes on in the next.
const MOST_ROUNDS: usize = 16;

type Carriers = SmallVec<[Entity; 2]>;

/// For each carrier, the carriers whose ground it stands on. It never holds a cycle, which is what
/// keeps two rafts from climbing each other for ever.
#[derive(Default)]
pub(super) struct Supports(EntityHashMap<Carriers>);

impl Supports {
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

struct CarrierScope<'a> {
    entity: Entity,
    ground: &'a Ground,
    supports: &'a Supports,
    /// New carriers whose turn has not come. They start out higher, and so are not underneath.
    waiting: &'a EntityHashSet,
    stood_on: Carriers,
}

impl Scope for CarrierScope<'_> {
    fn allows(&self, surface: &Surface) -> bool {
        let is_off_limits =
            |&it: &Entity| self.waiting.contains(&it) || self.supports.rests_on(it, self.entity);
        !surface.lineage.aligned.iter().any(is_off_limits)
    }

    fn stood_on(&mut self, surface: Entity) {
        let surface = self.ground.surface(surface);
        self.stood_on.extend(surface.into_iter().flat_map(|it| it.lineage.aligned.iter().copied()));
    }
}

struct Carrier {
    start: Snapshot,
    /// This carrier and those above it in the hierarchy.
    chain: Carriers,
    due: Option<Cause>,
    /// Of its last round, which is the one that counts.
    tally: Tally,
}

pub(super) fn align(
    access: &mut Access,
    ground: &mut Ground,
    supports: &mut Supports,
    run: Run,
    tally: &mut Tally,
) {
    let entities: EntityHashSet =
        ground.carried().flat_map(|it| it.lineage.aligned.iter().copied()).collect();
    supports.0.retain(|entity, _| entities.contains(entity));
    if entities.is_empty() {
        return;
    }
    let mut carriers = lowest_first(&entities, access, ground, run);
    let mut waiting: EntityHashSet =
        carriers.iter().filter(|it| it.start.is_new()).map(|it| it.start.entity).collect();

    for _ in 0..MOST_ROUNDS {
        let mut moved = EntityHashSet::new();
        for Carrier { start, due, tally, .. } in &mut carriers {
            let Some(cause) = due.take() else {
                continue;
            };
            let entity = start.entity;
            let mut scope =
                CarrierScope { entity, ground, supports, waiting: &waiting, stood_on: default() };
            *tally = Tally { rays: tally.rays, ..default() };
            if start.align(cause, access, ground, &mut scope, run, tally) {
                moved.insert(entity);
            }
            let stood_on = scope.stood_on;
            supports.0.insert(entity, stood_on);
            waiting.remove(&entity);
        }
        if moved.is_empty() {
            break;
        }
        let known = ground.change_count();
        move_ground(&moved, access, ground);
        let changes = ground.changes_after(known);
        for Carrier { start, chain, due, .. } in &mut carriers {
            if chain.iter().skip(1).any(|it| moved.contains(it))
                || start.is_near(access, ground, &changes, run)
            {
                *due = Some(if start.is_new() { Cause::Added } else { Cause::Unsettled });
            }
        }
    }

    let (mut aligned, _) = access.p1();
    for carrier in carriers {
        if let (Some(_), Ok(mut item)) = (carrier.due, aligned.get_mut(carrier.start.entity)) {
            *item.watch = item.watch.unfinished();
        }
        tally.absorb(carrier.tally);
    }
}

fn lowest_first(
    entities: &EntityHashSet,
    access: &mut Access,
    ground: &Ground,
    run: Run,
) -> Vec<Carrier> {
    let changes = ground.changes_after(0);
    let mut ranked: Vec<_> = entities
        .iter()
        .filter_map(|&entity| {
            let mut start = Snapshot::take(entity, access, run)?;
            let chain = access.p0().lineage(entity)?.aligned;
            let height = start.height(access, ground, run);
            let due = start.cause(access, ground, &changes, run);
            Some((height, Carrier { start, chain, due, tally: default() }))
        })
        .collect();
    ranked.sort_by(|(a_height, a), (b_height, b)| {
        (a.chain.len().cmp(&b.chain.len()))
            .then(a_height.total_cmp(b_height))
            .then(a.start.entity.index_u32().cmp(&b.start.entity.index_u32()))
    });
    ranked.into_iter().map(|(_, carrier)| carrier).collect()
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
