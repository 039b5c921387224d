//! Which carriers stand on which.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use smallvec::SmallVec;

pub(super) type Carriers = SmallVec<[Entity; 2]>;

/// It never holds a cycle, which is what keeps two rafts from climbing each other for ever.
#[derive(Default)]
pub(crate) struct Stacks {
    /// For each carrier that stands on any, the carriers whose ground it stands on.
    under: EntityHashMap<Carriers>,
    /// The same, the other way round.
    over: EntityHashMap<EntityHashSet>,
    /// The carriers that were still due after the last round.
    pub(super) unfinished: Vec<Entity>,
}

impl Stacks {
    pub(super) fn under(&self, carrier: Entity) -> &[Entity] {
        self.under.get(&carrier).map_or(&[], |it| it)
    }

    pub(super) fn over(&self, carrier: Entity) -> impl Iterator<Item = Entity> {
        self.over.get(&carrier).into_iter().flatten().copied()
    }

    /// A carrier, and all that stand on it, directly or by way of others.
    pub(super) fn all_over(&self, carrier: Entity) -> EntityHashSet {
        let (mut all, mut pending) = (EntityHashSet::from([carrier]), vec![carrier]);
        while let Some(lower) = pending.pop() {
            pending.extend(self.over(lower).filter(|&it| all.insert(it)));
        }
        all
    }

    pub(super) fn set_under(&mut self, carrier: Entity, under: Carriers) {
        for old in self.under.remove(&carrier).unwrap_or_default() {
            if self.over.get_mut(&old).is_some_and(|it| it.remove(&carrier) && it.is_empty()) {
                self.over.remove(&old);
            }
        }
        under.iter().for_each(|&it| _ = self.over.entry(it).or_default().insert(carrier));
        self.under.extend((!under.is_empty()).then_some((carrier, under)));
    }

    /// Forgets what the entities stood on that are no longer carriers.
    pub(super) fn retain(&mut self, is_carrier: impl Fn(Entity) -> bool) {
        let gone: Vec<_> = self.under.keys().copied().filter(|&it| !is_carrier(it)).collect();
        gone.into_iter().for_each(|it| self.set_under(it, default()));
    }
}
