//! Warning of each fault once.

use bevy::{
    ecs::{
        entity::{Entities, EntityHashMap},
        system::SystemParam,
    },
    prelude::*,
};
use smallvec::SmallVec;

use super::names::Names;

/// A fault in a game's input. Values that are equal are the same fault.
pub(crate) trait Warning: Clone + PartialEq + Send + Sync + 'static {
    /// The whole message, with the cause and the remedy. `who` names the entities that have the fault.
    fn message(&self, who: &str) -> String;
}

/// Logs the faults that a system has not reported before. All entities with the same fault share one line, so
/// that a forest gets one and not 100,000.
#[derive(SystemParam)]
pub(crate) struct WarnOnce<'w, 's, W: Warning> {
    names: Names<'w, 's>,
    entities: &'w Entities,
    reported: Local<'s, Reported<W>>,
}

pub(crate) struct Reported<W> {
    for_the_game: Vec<W>,
    for_each_entity: EntityHashMap<SmallVec<[W; 1]>>,
    /// How many entities were left when the despawned were last dropped.
    kept: usize,
}

impl<W> Default for Reported<W> {
    fn default() -> Self {
        Self { for_the_game: Vec::new(), for_each_entity: default(), kept: 0 }
    }
}

impl<W: Warning> WarnOnce<'_, '_, W> {
    /// Warns of each fault once in the life of the entity that has it.
    pub fn for_each_entity(&mut self, mut faults: Vec<(Entity, W)>) {
        let Reported { for_each_entity, kept, .. } = &mut *self.reported;
        faults.retain(|(entity, fault)| {
            let known = for_each_entity.entry(*entity).or_default();
            let is_new = !known.contains(fault);
            if is_new {
                known.push(fault.clone());
            }
            is_new
        });
        // To wait until the map has doubled keeps the cost for each entity constant.
        if for_each_entity.len() > 2 * *kept {
            for_each_entity.retain(|&entity, _| self.entities.get_spawned(entity).is_ok());
            *kept = for_each_entity.len();
        }
        self.log(faults);
    }

    /// Warns of each fault once in the life of the app. Use it for a fault that new entities will have too.
    pub fn for_the_game(&mut self, mut faults: Vec<(Entity, W)>) {
        let known = &mut self.reported.for_the_game;
        faults.retain(|(_, fault)| !known.contains(fault));
        for (_, fault) in &faults {
            if !known.contains(fault) {
                known.push(fault.clone());
            }
        }
        self.log(faults);
    }

    /// Whether [`for_the_game`](Self::for_the_game) has reported a fault, so that to look for it is wasted work.
    pub fn has_reported(&self, fault: &W) -> bool {
        self.reported.for_the_game.contains(fault)
    }

    /// The lines come in the order of the entities, whichever thread found them.
    fn log(&self, mut faults: Vec<(Entity, W)>) {
        faults.sort_by_key(|(entity, _)| entity.index_u32());
        while let Some((first, fault)) = faults.first().cloned() {
            let count = faults.extract_if(.., |(_, other)| *other == fault).count();
            warn!("{}", fault.message(&self.names.of_many(first, count)));
        }
    }
}
