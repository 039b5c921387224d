//! Rows that are copied out of the ECS and written back.

use bevy::{ecs::change_detection::Tick, prelude::*};
use smallvec::SmallVec;

use super::rows::{Column, Rows};
use super::{
    sleep::{Run, Sleep},
    table::Aligned,
};
use crate::contact::{GroundContact, GroundMiss};
use crate::settings::{AlignToNormal, RestRotation};
use crate::{model::ModelShape, world::hierarchy::Body};

type List<T> = SmallVec<[T; 1]>;

/// A copy leaves the query free, so that ancestors which are aligned themselves can be read.
#[derive(Clone, Default)]
pub(crate) struct Copies {
    entities: List<Entity>,
    settings: List<AlignToNormal>,
    optional: (List<ChildOf>, List<Body>, List<ModelShape>),
    written: (List<Transform>, List<RestRotation>, List<GroundContact>),
    /// When the settings were changed and added, and when each of the three `written` was changed.
    ticks: [List<Tick>; 5],
    sleeps: List<Sleep>,
}

impl Copies {
    /// The entities must be alike in which of the optional components they have.
    pub fn of(entities: impl IntoIterator<Item = Entity>, aligned: &mut Query<Aligned>) -> Self {
        let mut copies = Self::default();
        for entity in entities {
            let Ok(item) = aligned.get_mut(entity) else { continue };
            copies.entities.push(item.entity);
            copies.settings.push(*item.settings);
            copies.optional.0.extend(item.child_of.cloned());
            copies.optional.1.extend(item.body.copied());
            copies.optional.2.extend(item.model.cloned());
            copies.written.0.push(*item.transform);
            copies.written.1.push(*item.rest);
            copies.written.2.push(*item.contact);
            copies.sleeps.push(*item.sleep);
            let (transform, rest, contact) = (
                item.transform.last_changed(),
                item.rest.last_changed(),
                item.contact.last_changed(),
            );
            let ticks =
                [item.settings.last_changed(), item.settings.added(), transform, rest, contact];
            copies.ticks.iter_mut().zip(ticks).for_each(|(column, tick)| column.push(tick));
        }
        copies
    }

    pub fn rows(&mut self) -> Rows<'_> {
        let [settings_changed, settings_added, transforms, rests, contacts] = &mut self.ticks;
        Rows {
            entities: &self.entities,
            settings: &self.settings,
            settings_changed,
            settings_added,
            parents: &self.optional.0,
            bodies: &self.optional.1,
            models: &self.optional.2,
            transforms: Column { values: &mut self.written.0, ticks: transforms },
            rests: Column { values: &mut self.written.1, ticks: rests },
            contacts: Column { values: &mut self.written.2, ticks: contacts },
            sleeps: &mut self.sleeps,
            // A carrier's ground moves within a run, and so does that of most entities below an aligned parent.
            caches: default(),
        }
    }

    /// Writes back what differs. Returns whether any `Transform` did.
    pub fn write_back(&self, aligned: &mut Query<Aligned>, run: Run) -> bool {
        let mut moved = false;
        for (row, &entity) in self.entities.iter().enumerate() {
            let (Ok(mut item), contact) = (aligned.get_mut(entity), &self.written.2[row]) else {
                continue;
            };
            *item.sleep = self.sleeps[row];
            if !item.contact.answers_like(contact)
                || run.is_for_rollback && *item.contact != *contact
            {
                item.contact.set_changed();
            }
            *item.contact.bypass_change_detection() = *contact;
            // A NaN that the game wrote equals nothing, and is not ours to write back.
            if contact.miss() != Some(GroundMiss::Invalid) {
                item.rest.set_if_neq(self.written.1[row]);
                moved |= item.transform.set_if_neq(self.written.0[row]);
            }
        }
        moved
    }
}
