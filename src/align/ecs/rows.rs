//! Aligned entities as columns, with change detection done by hand.
//!
//! Bevy's own slices mark every element as changed at the first write, which would wake them all.

use bevy::{ecs::change_detection::Tick, prelude::*};

use super::sleep::Sleep;
use crate::settings::{AlignToNormal, RestRotation};
use crate::simd::prefetch::{prefetch, prefetch_element};
use crate::{contact::GroundContact, model::ModelShape, world::hierarchy::Body};

/// Entities that have the same components. The column of a component that they lack is empty.
pub(crate) struct Rows<'a> {
    pub entities: &'a [Entity],
    pub settings: &'a [AlignToNormal],
    pub settings_changed: &'a [Tick],
    pub settings_added: &'a [Tick],
    pub parents: &'a [ChildOf],
    pub bodies: &'a [Body],
    pub models: &'a [ModelShape],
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
    fn row(&mut self, row: usize) -> (&mut T, &mut Tick) {
        (&mut self.values[row], &mut self.ticks[row])
    }

    #[inline(always)]
    fn first(&mut self, count: usize) -> Column<'_, T> {
        Column { values: &mut self.values[..count], ticks: &mut self.ticks[..count] }
    }

    fn split_off_front(&mut self, count: usize) -> Option<Self> {
        Some(Self {
            values: self.values.split_off_mut(..count)?,
            ticks: self.ticks.split_off_mut(..count)?,
        })
    }
}

/// The components of one entity that are written, each with the tick at which it last changed.
pub(crate) struct Row<'a> {
    pub entity: Entity,
    pub transform: (&'a mut Transform, &'a mut Tick),
    pub rest: (&'a mut RestRotation, &'a mut Tick),
    pub contact: (&'a mut GroundContact, &'a mut Tick),
    pub sleep: &'a mut Sleep,
}

impl Rows<'_> {
    /// The columns are too many for the hardware prefetcher to follow. The row need not exist.
    pub fn prefetch(&self, row: usize) {
        self.contacts.values.get(row).into_iter().for_each(prefetch::<4, _>);
        prefetch_element(self.transforms.values, row as u32);
        prefetch_element(self.rests.values, row as u32);
    }

    #[inline(always)]
    pub fn row(&mut self, row: usize) -> Row<'_> {
        Row {
            entity: self.entities[row],
            transform: self.transforms.row(row),
            rest: self.rests.row(row),
            contact: self.contacts.row(row),
            sleep: &mut self.sleeps[row],
        }
    }

    /// The columns that are written, cut to one length so that a row of them takes one bounds check.
    #[inline(always)]
    pub fn written(&mut self) -> Rows<'_> {
        let count = self.entities.len();
        Rows {
            transforms: self.transforms.first(count),
            rests: self.rests.first(count),
            contacts: self.contacts.first(count),
            sleeps: &mut self.sleeps[..count],
            ..*self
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
