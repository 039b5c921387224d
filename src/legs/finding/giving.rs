//! Giving a creature the legs that were found for it.

use bevy::prelude::*;

use super::library::FoundRig;
use crate::legs::components::FootContact;
use crate::legs::creature::{Creature, Node, Stance};
use crate::{host::NodeOf, model::Articulated};

/// The legs of one creature.
pub(super) struct Legs {
    pub found: FoundRig,
    /// The entity of each node of the rig.
    pub entities: Vec<Entity>,
    pub stance: Stance,
}

impl Legs {
    pub fn are_those_of(&self, creature: &Creature) -> bool {
        self.found.rig == creature.rig
            && creature.nodes.iter().map(|node| &node.entity).eq(&self.entities)
    }

    pub fn give_to(self, creature: Entity, world: &mut World) {
        let Ok(mut entity) = world.get_entity_mut(creature) else { return };
        // That puts back the joints of the legs that it had.
        entity.remove::<Creature>();
        world.flush();

        let rig = self.found.rig;
        let mut nodes = Vec::new();
        for (slot, &entity) in self.entities.iter().enumerate() {
            let found = world.get::<Transform>(entity).copied();
            let mut transform = Articulated::at(found.unwrap_or_default());
            if let Ok(mut node) = world.get_entity_mut(entity) {
                node.insert(NodeOf(creature));
                if rig.nodes[slot].is_moved {
                    // The joint of a clone, or of a saved scene, is bent already, and knows its rest.
                    transform = *node.entry::<Articulated>().or_insert(transform).get();
                }
                if rig.legs.iter().any(|leg| leg.foot_node() == slot) {
                    node.insert(FootContact::default());
                }
            }
            nodes.push(Node { entity, transform, is_gone: found.is_none() });
        }
        if let Ok(mut entity) = world.get_entity_mut(creature) {
            entity.insert(Creature::new(rig, nodes, self.stance));
        }
    }
}
