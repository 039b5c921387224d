//! Aligned entities as columns, with change detection done by hand.
//!
//! Bevy's own slices mark every element as changed at the first write, which would wake them all.

use bevy::{
    ecs::change_detection::{ContiguousComponentTicksMut, ContiguousMut, ContiguousRef, Tick},
    prelude::*,
};
use smallvec::SmallVec;

use crate::{
    align::{Aligned, AlignedContiguousItem, wake::Sleep},
    contact::{GroundContact, GroundMiss},
    hierarchy::Body,
    model::ModelBase,
    prefetch::prefetch_element,
    settings::{AlignToNormal, RestRotation},
};

/// Entities that have the same components. The column of one that they lack is empty.
pub(crate) struct Rows<'a> {
    pub entities: &'a [Entity],
    pub settings: &'a [AlignToNormal],
    pub settings_changed: &'a [Tick],
    pub settings_added: &'a [Tick],
    pub parents: &'a [ChildOf],
    pub bodies: &'a [Body],
    pub models: &'a [ModelBase],
    pub transforms: Column<'a, Transform>,
    pub rests: Column<'a, RestRotation>,
    pub contacts: Column<'a, GroundContact>,
    pub sleeps: &'a mut [Sleep],
}

/// One component of the rows, with the ticks at which each last changed.
pub(crate) struct Column<'a, T> {
    pub values: &'a mut [T],
    pub ticks: &'a mut [Tick],
}

impl<T> Column<'_, T> {
    #[inline(always)]
    fn first(&mut self, count: usize) -> Column<'_, T> {
        Column { values: &mut self.values[..count], ticks: &mut self.ticks[..count] }
    }

    #[inline(always)]
    fn row(&mut self, row: usize) -> (&mut T, &mut Tick) {
        (&mut self.values[row], &mut self.ticks[row])
    }

    fn split_off_front(&mut self, count: usize) -> Option<Self> {
        Some(Self {
            values: self.values.split_off_mut(..count)?,
            ticks: self.ticks.split_off_mut(..count)?,
        })
    }
}

/// The columns that are written. They are visibly of one length, so a row takes one bounds check.
pub(crate) struct Written<'a> {
    entities: &'a [Entity],
    transforms: Column<'a, Transform>,
    rests: Column<'a, RestRotation>,
    contacts: Column<'a, GroundContact>,
    sleeps: &'a mut [Sleep],
}

/// One entity's part of those.
pub(crate) struct Row<'a> {
    pub entity: &'a Entity,
    pub transform: (&'a mut Transform, &'a mut Tick),
    pub rest: (&'a mut RestRotation, &'a mut Tick),
    pub contact: (&'a mut GroundContact, &'a mut Tick),
    pub sleep: &'a mut Sleep,
}

impl Written<'_> {
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> Row<'_> {
        Row {
            entity: &self.entities[row],
            transform: self.transforms.row(row),
            rest: self.rests.row(row),
            contact: self.contacts.row(row),
            sleep: &mut self.sleeps[row],
        }
    }
}

impl Rows<'_> {
    /// There are more columns than the processor follows by itself. The row need not exist.
    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch_element(self.contacts.values, row as u32);
        prefetch_element(self.transforms.values, row as u32);
        prefetch_element(self.rests.values, row as u32);
    }

    #[inline(always)]
    pub fn written(&mut self) -> Written<'_> {
        let count = self.entities.len();
        Written {
            entities: self.entities,
            transforms: self.transforms.first(count),
            rests: self.rests.first(count),
            contacts: self.contacts.first(count),
            sleeps: &mut self.sleeps[..count],
        }
    }

    pub fn split_off_front(&mut self, most: usize) -> Option<Self> {
        let count = Some(most.min(self.entities.len())).filter(|&count| count > 0)?;
        Some(Self {
            entities: self.entities.split_off(..count)?,
            settings: self.settings.split_off(..count)?,
            settings_changed: self.settings_changed.split_off(..count)?,
            settings_added: self.settings_added.split_off(..count)?,
            parents: self.parents.split_off(..count).unwrap_or_default(),
            bodies: self.bodies.split_off(..count).unwrap_or_default(),
            models: self.models.split_off(..count).unwrap_or_default(),
            transforms: self.transforms.split_off_front(count)?,
            rests: self.rests.split_off_front(count)?,
            contacts: self.contacts.split_off_front(count)?,
            sleeps: self.sleeps.split_off_mut(..count)?,
        })
    }
}

type Split<'w, T> = (&'w mut [T], ContiguousComponentTicksMut<'w>);

/// The rows of one of Bevy's tables, where they lie.
pub(crate) struct Table<'w> {
    entities: &'w [Entity],
    settings: ContiguousRef<'w, AlignToNormal>,
    optional: (&'w [ChildOf], &'w [Body], &'w [ModelBase]),
    written: (Split<'w, Transform>, Split<'w, RestRotation>, Split<'w, GroundContact>),
    sleeps: &'w mut [Sleep],
}

impl<'w> Table<'w> {
    pub fn new(item: AlignedContiguousItem<'w, '_>) -> Self {
        Self {
            entities: item.entity,
            settings: item.settings,
            optional: (
                item.child_of.unwrap_or_default(),
                item.body.unwrap_or_default(),
                item.model.unwrap_or_default(),
            ),
            written: (
                ContiguousMut::bypass_change_detection_split(item.transform),
                ContiguousMut::bypass_change_detection_split(item.rest),
                ContiguousMut::bypass_change_detection_split(item.contact),
            ),
            sleeps: ContiguousMut::bypass_change_detection_split(item.sleep).0,
        }
    }

    pub fn rows(&mut self) -> Rows<'_> {
        fn column<'a, T>((values, ticks): &'a mut Split<T>) -> Column<'a, T> {
            Column { values, ticks: ticks.changed_mut() }
        }
        Rows {
            entities: self.entities,
            settings: &self.settings,
            settings_changed: self.settings.changed_ticks_slice(),
            settings_added: self.settings.added_ticks_slice(),
            parents: self.optional.0,
            bodies: self.optional.1,
            models: self.optional.2,
            transforms: column(&mut self.written.0),
            rests: column(&mut self.written.1),
            contacts: column(&mut self.written.2),
            sleeps: self.sleeps,
        }
    }
}

type List<T> = SmallVec<[T; 1]>;

/// Rows that are copied out of the ECS, so that aligned ancestors can be read while they are aligned.
#[derive(Clone, Default)]
pub(crate) struct Copies {
    entities: List<Entity>,
    settings: List<AlignToNormal>,
    optional: (List<ChildOf>, List<Body>, List<ModelBase>),
    written: (List<Transform>, List<RestRotation>, List<GroundContact>),
    /// When the settings were changed and added, and when each of the three above was changed.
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
            copies.optional.2.extend(item.model.copied());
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
        }
    }

    /// Writes what differs back, and gives whether any `Transform` did.
    pub fn write_back(&self, aligned: &mut Query<Aligned>) -> bool {
        let mut moved = false;
        for (row, &entity) in self.entities.iter().enumerate() {
            let (Ok(mut item), contact) = (aligned.get_mut(entity), &self.written.2[row]) else {
                continue;
            };
            *item.sleep = self.sleeps[row];
            if !item.contact.answers_like(contact) {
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
