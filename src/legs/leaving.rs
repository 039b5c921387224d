//! Joints that cease to be a creature's go back to where the clip has them.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::components::{FootContact, GroundLegs};
use super::creature::Creature;
use super::finding::SearchedWith;
use crate::compat::{OnDiscard, OnRemove};
use crate::host::{NodeOf, Watchlist};
use crate::model::Articulated;

pub(super) fn forget_legs(event: OnRemove<GroundLegs>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<(Creature, SearchedWith)>();
}

pub(super) fn put_back_joints(
    event: OnDiscard<Creature>,
    creatures: Query<&Creature, Allow<Disabled>>,
    mut nodes: Query<(&mut Transform, &mut Articulated), Allow<Disabled>>,
    mut commands: Commands,
) {
    let Ok(creature) = creatures.get(event.entity) else { return };
    for (node, of_rig) in creature.nodes.iter().zip(&creature.rig.nodes) {
        if of_rig.is_moved
            && let Ok((mut transform, mut articulated)) = nodes.get_mut(node.entity)
        {
            let rest = articulated.rest_of(&transform);
            transform.set_if_neq(rest);
            *articulated = Articulated::at(rest);
            commands.entity(node.entity).try_remove::<(Articulated, FootContact)>();
        }
        if let Ok(mut node) = commands.get_entity(node.entity) {
            node.try_remove::<NodeOf>();
        }
    }
}

/// A creature that sleeps would not notice that a joint has been despawned.
pub(super) fn wake_owner(
    event: OnRemove<NodeOf>,
    owners: Query<&NodeOf, Allow<Disabled>>,
    mut watchlist: ResMut<Watchlist<GroundLegs>>,
) {
    if let Ok(&NodeOf(creature)) = owners.get(event.entity) {
        watchlist.wake(creature);
    }
}
