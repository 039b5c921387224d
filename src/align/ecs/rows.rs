//! Aligned entities as columns, with change detection done by hand.
//!
//! Bevy's own slices mark every element as changed at the first write, which would wake them all.

use bevy::{ecs::change_detection::Tick, prelude::*};

use super::{ray_cache::RayCache, sleep::Sleep};
use crate::settings::{AlignToNormal, RestRotation};
use crate::simd::LANES;
use crate::simd::prefetch::{prefetch, prefetch_element, prefetch_elements};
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
    /// It is empty for rows that were copied out of the ECS.
    pub caches: Column<'a, RayCache>,
}

/// One component of the rows, with the ticks at which each last changed.
pub(crate) struct Column<'a, T> {
    pub values: &'a mut [T],
    pub ticks: &'a mut [Tick],
}

impl<T> Default for Column<'_, T> {
    fn default() -> Self {
        Self { values: &mut [], ticks: &mut [] }
    }
}

impl<T> Column<'_, T> {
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

/// What is written of an entity that gets no new pose. The contact comes with the tick at which it last changed.
pub(crate) struct Row<'a> {
    pub entity: Entity,
    pub contact: (&'a mut GroundContact, &'a mut Tick),
    pub sleep: &'a mut Sleep,
}

impl Rows<'_> {
    /// The columns are too many for the hardware prefetcher to follow. The row need not exist.
    pub fn prefetch(&self, row: usize) {
        self.contacts.values.get(row).into_iter().for_each(prefetch::<4, _>);
        prefetch_element(self.transforms.values, row as u32);
        prefetch_element(self.rests.values, row as u32);
        prefetch_element(self.caches.values, row as u32);
    }

    /// Prefetches the contacts of a packet of rows that follow one another.
    #[inline(always)]
    pub fn prefetch_contacts(&self, first: usize) {
        prefetch_elements::<LANES, _>(self.contacts.values, first);
    }

    /// Prefetches all else that is read of them. The two are called at different times, since the processor can wait
    /// for only so many lines at once.
    #[inline(always)]
    pub fn prefetch_others(&self, first: usize) {
        prefetch_elements::<LANES, _>(self.transforms.values, first);
        prefetch_elements::<LANES, _>(self.rests.values, first);
        prefetch_elements::<LANES, _>(self.caches.values, first);
        prefetch_elements::<LANES, _>(self.sleeps, first);
        for ticks in [
            self.settings_changed,
            self.transforms.ticks,
            self.rests.ticks,
            self.contacts.ticks,
            self.caches.ticks,
        ] {
            prefetch_elements::<LANES, _>(ticks, first);
        }
    }

    #[inline(always)]
    pub fn row(&mut self, row: usize) -> Row<'_> {
        Row {
            entity: self.entities[row],
            contact: self.contacts.row(row),
            sleep: &mut self.sleeps[row],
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
            caches: self.caches.split_off_front(count).unwrap_or_default(),
        })
    }
}
