//! What a run has to tell the game, and the user.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use super::fault::{Fault, InsideOut};
use crate::contact::{GroundContact, GroundFound, GroundLost, SurfaceChanged};
use crate::ground::{Ground, Ray};
use crate::world::warn_once::WarnOnce;

/// A change in an entity that the game is told of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Transition {
    Found,
    Lost,
    Stepped { from: Entity, to: Entity },
}

/// What happened in a run, or in part of one.
#[derive(Default)]
pub(crate) struct Report {
    pub awake: usize,
    pub missing: usize,
    pub rays: usize,
    /// The sleepers that were tested against changed ground one by one, where a `SleeperGrid` would have done.
    pub tested: usize,
    /// The planets that entities with new settings name.
    pub planets: EntityHashSet,
    pub transitions: Vec<(Entity, Transition)>,
    /// The entities with `once` that have settled on ground.
    pub baked: Vec<Entity>,
    pub faults: Vec<(Entity, Fault)>,
    /// Entities that must wait until their ancestors have been aligned.
    pub deferred: Vec<Entity>,
    /// A sample of the surfaces that entities have just come onto, to be checked for their winding.
    pub arrivals: Vec<Arrival>,
}

/// Where an entity has come onto a surface. The ray's origin is on the ground.
pub(crate) struct Arrival {
    pub surface: Entity,
    pub ray: Ray,
    pub normal: Vec3,
}

impl Report {
    pub fn merge(&mut self, mut other: Self) {
        self.awake += other.awake;
        self.missing += other.missing;
        self.rays += other.rays;
        self.tested += other.tested;
        self.planets.extend(other.planets);
        self.transitions.append(&mut other.transitions);
        self.baked.append(&mut other.baked);
        self.faults.append(&mut other.faults);
        self.deferred.append(&mut other.deferred);
        self.arrivals.append(&mut other.arrivals);
    }

    /// Whether an arrival on this surface should join the sample.
    pub fn wants_arrival(&self, surface: Entity) -> bool {
        /// Each costs a search, and a crowd on a tiled level makes thousands in a frame.
        const MOST: usize = 32;

        self.arrivals.len() < MOST && self.arrivals.iter().all(|it| it.surface != surface)
    }

    /// One warning will do, since a level has many meshes, all alike.
    pub fn warn_if_inside_out(&self, ground: &Ground, warnings: &mut WarnOnce<InsideOut>) {
        if warnings.has_reported(&InsideOut) {
            return;
        }
        let is_inside_out = |arrival: &&Arrival| {
            ground.is_inside_out_at(arrival.surface, &arrival.ray, arrival.normal)
        };
        if let Some(arrival) = self.arrivals.iter().find(is_inside_out) {
            warnings.for_the_game(vec![(arrival.surface, InsideOut)]);
        }
    }

    /// Logs the faults and triggers the events: in the order of the entities' indices, whichever thread finished first.
    pub fn announce(self, commands: &mut Commands, warnings: &mut WarnOnce<Fault>) {
        let Self { faults, mut transitions, .. } = self;
        warnings.for_each_entity(faults);
        if !transitions.is_empty() {
            commands.queue(move |world: &mut World| {
                // A new forest is 100,000 events, and most games have no observer for them.
                let is_observed = |key: Option<_>| {
                    key.and_then(|key| world.observers().try_get_observers(key)).is_some()
                };
                let [found, stepped] =
                    [world.event_key::<GroundFound>(), world.event_key::<SurfaceChanged>()]
                        .map(is_observed);
                transitions.retain(|(_, it)| match it {
                    Transition::Found => found,
                    Transition::Lost => true,
                    Transition::Stepped { .. } => stepped,
                });
                transitions.sort_by_key(|(entity, _)| entity.index_u32());
                transitions.into_iter().for_each(|(entity, it)| deliver(world, entity, it));
            });
        }
    }
}

fn deliver(world: &mut World, entity: Entity, transition: Transition) {
    // An observer of an earlier event may have despawned the entity.
    let Ok(mut target) = world.get_entity_mut(entity) else {
        return;
    };
    match transition {
        Transition::Found => {
            if let Some(hit) = target.get::<GroundContact>().and_then(GroundContact::hit) {
                target.trigger(|entity| GroundFound { entity, hit });
            }
        }
        Transition::Lost => drop(target.trigger(|entity| GroundLost { entity })),
        Transition::Stepped { from, to } => {
            _ = target.trigger(|entity| SurfaceChanged { entity, from, to })
        }
    }
    world.flush();
}
