//! What stands on an edited entity, as a crate does on a raft. An edit moves that too, so it needs a baseline.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use super::baseline::{Baselines, Start, write_settings};
use crate::{
    contact::GroundContact,
    ground::{Ancestry, Ground},
    settings::AlignToNormal,
};

/// Counts as edited whatever stands on an entity that is, or stood on it at its baseline.
pub(super) fn include_passengers(world: &mut World, start: Start) {
    let mut edited: Vec<Entity> = world.resource::<Baselines>().watched().to_vec();
    let mut aligned = world.query::<(Entity, &AlignToNormal, &GroundContact)>();
    let mut included = EntityHashSet::new();
    // Each round takes in the next layer of a stack.
    loop {
        let ground = world.resource::<Ground>();
        let decks_of =
            |&carrier: &Entity| world.resource::<Ancestry>().surfaces_from(carrier, ground);
        let decks: EntityHashSet = edited.iter().flat_map(decks_of).collect();
        if decks.is_empty() {
            return;
        }
        let baselines = world.resource::<Baselines>();
        let mut passengers = Vec::new();
        for (entity, &settings, contact) in aligned.iter(world) {
            let mut hits = contact.hit().into_iter().chain(baselines.hit_of(entity));
            if hits.any(|hit| decks.contains(&hit.surface)) && included.insert(entity) {
                passengers.push((entity, settings));
            }
        }
        edited.clear();
        for (entity, settings) in passengers {
            write_settings(world, entity, settings, start);
            edited.push(entity);
        }
    }
}
