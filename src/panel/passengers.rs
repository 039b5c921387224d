//! What stands on an edited entity, as a crate does on a raft. An edit moves that too, so it needs a baseline.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use super::baseline::{Baselines, Start, write_settings};
use crate::{
    contact::GroundContact,
    ground::{Ground, Surface},
    settings::AlignToNormal,
};

/// Counts as edited whatever stands on an entity that is, or stood on it at its baseline.
pub(super) fn include_passengers(world: &mut World, start: Start) {
    let mut edited: Vec<Entity> = world.resource::<Baselines>().watched().to_vec();
    let mut aligned = world.query::<(Entity, &AlignToNormal, &GroundContact)>();
    let mut included = EntityHashSet::new();
    // Each round takes in the next layer of a stack.
    loop {
        let decks = surfaces_carried_by(&edited, world.resource());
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

/// The surfaces that are at or below these aligned entities, wherever their marks are.
fn surfaces_carried_by(carriers: &[Entity], ground: &Ground) -> EntityHashSet {
    let carriers: EntityHashSet = carriers.iter().copied().collect();
    let is_carried =
        |surface: &&Surface| surface.carriers.iter().any(|above| carriers.contains(above));
    ground.on_carriers().filter(is_carried).map(|surface| surface.entity).collect()
}
