//! What stands on an edited entity, as a crate does on a raft. An edit moves that too, so it needs a baseline.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use super::baseline::{Baselines, Start, write_settings};
use crate::settings::{AlignSurface, AlignToNormal};
use crate::{contact::GroundContact, world::hierarchy::with_ancestors};

/// Counts as edited whatever stands on an entity that is, or stood on it at its baseline.
pub(super) fn include_passengers(world: &mut World, start: Start) {
    let watched = world.resource::<Baselines>().watched().iter().copied();
    let mut carriers: EntityHashSet =
        watched.filter(|&it| world.get::<AlignSurface>(it).is_some()).collect();
    let mut aligned = world.query::<(Entity, &AlignToNormal, &GroundContact, Has<AlignSurface>)>();
    let mut included = EntityHashSet::new();
    // Each round takes in the next layer of a stack.
    while !carriers.is_empty() {
        let is_carried = |surface: Entity| {
            with_ancestors(surface, |it| world.get(it)).any(|it| carriers.contains(&it))
        };
        let passengers = aligned.iter(world).filter(|&(entity, _, contact, _)| {
            let hits = [contact.hit(), world.resource::<Baselines>().hit_of(entity)];
            hits.into_iter().flatten().any(|it| is_carried(it.surface)) && included.insert(entity)
        });
        let passengers = Vec::from_iter(passengers.map(|it| (it.0, *it.1, it.3)));
        carriers = passengers.iter().filter(|it| it.2).map(|it| it.0).collect();
        passengers.into_iter().for_each(|it| write_settings(world, it.0, it.1, start));
    }
}
