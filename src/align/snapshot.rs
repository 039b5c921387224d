//! Saving all that an entity's alignment goes on from, and putting it back, as an editor's Undo needs.

use bevy::{ecs::query::QueryData, prelude::*};

use super::ecs::Sleep;
use crate::contact::{GroundContact, GroundFound, GroundLost, SurfaceChanged, state::Footing};
use crate::ground::{ChangeCursor, Ground};
use crate::settings::RestRotation;

/// An aligned entity at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    pub stance: Stance,
    pub contact: GroundContact,
    /// How much of the ground's log the entity had been aligned to.
    ground_seen: ChangeCursor,
}

/// What both the game and the plugin write of an entity.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stance {
    pub translation: Vec3,
    rotation: Quat,
    rest: RestRotation,
}

/// The components of an entity that can be saved and restored.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Alignment {
    entity: Entity,
    transform: &'static mut Transform,
    rest: &'static mut RestRotation,
    contact: &'static mut GroundContact,
    sleep: &'static mut Sleep,
}

/// What becomes of an entity after it is restored.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Then {
    /// Nothing more than a write of its components would cause.
    Stay,
    /// It is aligned from there in the next run, with the settings that it has by then.
    AlignAgain,
}

impl AlignmentItem<'_, '_> {
    pub fn save(&self, ground: &Ground) -> Snapshot {
        Snapshot::new(&self.transform, &self.rest, &self.contact, ground)
    }

    /// Puts the entity back, and triggers the events for the change of its ground.
    pub fn restore(&mut self, snapshot: &Snapshot, then: Then, commands: &mut Commands) {
        let Stance { translation, rotation, rest } = snapshot.stance;
        let was_moved =
            self.transform.set_if_neq(Transform { translation, rotation, ..*self.transform });
        let has_other_rest = self.rest.set_if_neq(rest);

        // A run tells only of what it changes itself, and a game counts on hearing of every change.
        let entity = self.entity;
        match (self.contact.hit(), snapshot.contact.hit()) {
            (None, Some(hit)) => commands.trigger(GroundFound { entity, hit }),
            (Some(_), None) => commands.trigger(GroundLost { entity }),
            (Some(from), Some(to)) if from.surface != to.surface => {
                commands.trigger(SurfaceChanged { entity, from: from.surface, to: to.surface });
            }
            _ => {}
        }
        *self.contact = snapshot.contact;

        if then == Then::AlignAgain {
            self.sleep.reset();
            // A first alignment is not eased. Otherwise the entity would be seen to come from the snapshot.
            if was_moved || has_other_rest {
                self.contact.state.footing = Footing::NotYet;
            }
        }
    }

    /// Whether the entity is still on its way to its pose.
    pub fn is_easing(&self) -> bool {
        self.sleep.has_any(Sleep::EASING)
    }
}

impl Snapshot {
    pub fn new(
        transform: &Transform,
        rest: &RestRotation,
        contact: &GroundContact,
        ground: &Ground,
    ) -> Self {
        let Transform { translation, rotation, .. } = *transform;
        Self {
            stance: Stance { translation, rotation, rest: *rest },
            contact: *contact,
            ground_seen: ground.changes.start(),
        }
    }

    /// Whether this is still a right pose for the entity as it is `now`: an alignment left it so, with the same
    /// settings, and the ground has not changed since.
    pub fn still_holds(&self, now: &Self, ground: &Ground) -> bool {
        self.contact.state.translation == self.stance.translation
            && self.contact.state.has_same_inputs(&now.contact.state)
            && !ground.changes.any_since(self.ground_seen)
    }
}
