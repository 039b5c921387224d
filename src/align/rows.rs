//! A table of aligned entities as slices, with change detection done by hand.
//!
//! Bevy's own slices mark every element as changed at the first write, which would wake them all.

use core::ops::Range;

use bevy::{
    ecs::change_detection::{ContiguousComponentTicksMut, ContiguousMut, ContiguousRef, Tick},
    prelude::*,
};

use super::{
    AlignedContiguousItem,
    contact::GroundContact,
    solve::{Outcome, Subject},
    wake::{Touched, Watch},
};
use crate::{
    hierarchy::Body,
    prefetch::fetch_ahead,
    settings::{AlignToNormal, RestRotation},
};

type Split<'w, T> = (&'w mut [T], ContiguousComponentTicksMut<'w>);

/// Owns the borrows that [`Rows`] are cut from.
pub(super) struct Table<'w> {
    entities: &'w [Entity],
    settings: ContiguousRef<'w, AlignToNormal>,
    parents: &'w [ChildOf],
    bodies: &'w [Body],
    transforms: Split<'w, Transform>,
    rests: Split<'w, RestRotation>,
    contacts: Split<'w, GroundContact>,
    watches: &'w mut [Watch],
}

impl<'w> Table<'w> {
    pub fn new(item: AlignedContiguousItem<'w, '_>) -> Self {
        Self {
            entities: item.entity,
            settings: item.settings,
            parents: item.child_of.unwrap_or_default(),
            bodies: item.body.unwrap_or_default(),
            transforms: ContiguousMut::bypass_change_detection_split(item.transform),
            rests: ContiguousMut::bypass_change_detection_split(item.rest),
            contacts: ContiguousMut::bypass_change_detection_split(item.contact),
            watches: ContiguousMut::bypass_change_detection_split(item.watch).0,
        }
    }

    pub fn rows(&mut self) -> Rows<'_> {
        Rows {
            entities: self.entities,
            settings: &self.settings,
            settings_changed: self.settings.changed_ticks_slice(),
            settings_added: self.settings.added_ticks_slice(),
            parents: self.parents,
            bodies: self.bodies,
            transforms: Column::new(&mut self.transforms),
            rests: Column::new(&mut self.rests),
            contacts: Column::new(&mut self.contacts),
            watches: self.watches,
            last_run: self.settings.last_run_tick(),
            this_run: self.settings.this_run_tick(),
        }
    }
}

/// One component of a run of entities, with the ticks at which each last changed.
struct Column<'a, T> {
    values: &'a mut [T],
    ticks: &'a mut [Tick],
}

impl<'a, T> Column<'a, T> {
    fn new((values, ticks): &'a mut Split<T>) -> Self {
        Self { values, ticks: ticks.changed_mut() }
    }

    #[inline(always)]
    fn part(&mut self, rows: Range<usize>) -> Column<'_, T> {
        Column { values: &mut self.values[rows.clone()], ticks: &mut self.ticks[rows] }
    }

    fn split_off_front(&mut self, count: usize) -> Option<Self> {
        Some(Self {
            values: self.values.split_off_mut(..count)?,
            ticks: self.ticks.split_off_mut(..count)?,
        })
    }
}

/// A run of entities from one table.
pub(super) struct Rows<'a> {
    pub entities: &'a [Entity],
    settings: &'a [AlignToNormal],
    settings_changed: &'a [Tick],
    settings_added: &'a [Tick],
    /// These two are empty if the table lacks the component.
    pub parents: &'a [ChildOf],
    bodies: &'a [Body],
    transforms: Column<'a, Transform>,
    rests: Column<'a, RestRotation>,
    contacts: Column<'a, GroundContact>,
    pub watches: &'a mut [Watch],
    last_run: Tick,
    this_run: Tick,
}

impl Rows<'_> {
    pub fn split_off_front(&mut self, most: usize) -> Option<Self> {
        let count = Some(most.min(self.entities.len())).filter(|&count| count > 0)?;
        Some(Self {
            entities: self.entities.split_off(..count)?,
            settings: self.settings.split_off(..count)?,
            settings_changed: self.settings_changed.split_off(..count)?,
            settings_added: self.settings_added.split_off(..count)?,
            parents: self.parents.split_off(..count).unwrap_or_default(),
            bodies: self.bodies.split_off(..count).unwrap_or_default(),
            transforms: self.transforms.split_off_front(count)?,
            rests: self.rests.split_off_front(count)?,
            contacts: self.contacts.split_off_front(count)?,
            watches: self.watches.split_off_mut(..count)?,
            ..*self
        })
    }

    /// The compiler sees that the columns of a part are of one length, and checks no index.
    #[inline(always)]
    pub fn part(&mut self, rows: Range<usize>) -> Rows<'_> {
        Rows {
            entities: &self.entities[rows.clone()],
            settings: &self.settings[rows.clone()],
            settings_changed: &self.settings_changed[rows.clone()],
            settings_added: &self.settings_added[rows.clone()],
            parents: self.parents.get(rows.clone()).unwrap_or_default(),
            bodies: self.bodies.get(rows.clone()).unwrap_or_default(),
            transforms: self.transforms.part(rows.clone()),
            rests: self.rests.part(rows.clone()),
            contacts: self.contacts.part(rows.clone()),
            watches: &mut self.watches[rows],
            ..*self
        }
    }

    /// As `Tick::is_newer_than`, in a form that the compiler can vectorise.
    #[inline(always)]
    fn is_new(&self, tick: Tick) -> bool {
        let age = |tick: Tick| self.this_run.get().wrapping_sub(tick.get());
        age(tick) < age(self.last_run)
    }

    /// Whether none of them changed. This is all that a forest costs.
    #[inline]
    pub fn are_quiet(&self, run: u32) -> bool {
        let any_new =
            |ticks: &[Tick]| ticks.iter().fold(false, |any, &tick| any | self.is_new(tick));
        !(any_new(self.transforms.ticks)
            || any_new(self.settings_changed)
            || any_new(self.rests.ticks))
            && self.watches.iter().fold(true, |all, watch| all & watch.is_quiet_before(run))
    }

    /// Whether its `Transform` is all that has changed since it last settled.
    #[inline(always)]
    pub fn has_only_moved(&self, row: usize, run: u32) -> bool {
        self.is_new(self.transforms.ticks[row])
            && !self.is_new(self.settings_changed[row])
            && !self.is_new(self.rests.ticks[row])
            && self.watches[row].is_quiet_before(run)
    }

    /// There are more columns than the processor follows by itself.
    #[inline(always)]
    pub fn fetch_ahead_of(&self, row: usize) {
        fetch_ahead(&self.settings[row]);
        fetch_ahead(&self.contacts.values[row]);
        fetch_ahead(&self.transforms.values[row]);
        fetch_ahead(&self.rests.values[row]);
    }

    #[inline(always)]
    pub fn touched(&self, row: usize) -> Touched {
        let settings = self.is_new(self.settings_changed[row]);
        Touched {
            transform: self.is_new(self.transforms.ticks[row]),
            rest: self.is_new(self.rests.ticks[row]),
            settings,
            added: settings && self.is_new(self.settings_added[row]),
        }
    }

    #[inline(always)]
    pub fn subject(&mut self, row: usize) -> Subject<'_> {
        Subject {
            entity: self.entities[row],
            parent: self.parents.get(row).map(ChildOf::parent),
            body: self.bodies.get(row).copied(),
            settings: &self.settings[row],
            transform: &mut self.transforms.values[row],
            rest: &mut self.rests.values[row],
            contact: &mut self.contacts.values[row],
        }
    }

    #[inline(always)]
    pub fn mark(&mut self, row: usize, outcome: Outcome) {
        let columns = [
            (outcome.transform, &mut *self.transforms.ticks),
            (outcome.rest, self.rests.ticks),
            (outcome.contact, self.contacts.ticks),
        ];
        for (changed, ticks) in columns {
            if changed {
                ticks[row] = self.this_run;
            }
        }
    }

    #[inline]
    pub fn record(&mut self, row: usize, outcome: Outcome, run: u32) {
        self.mark(row, outcome);
        self.watches[row] = Watch::new(run, &self.subject(row), outcome.easing);
    }
}
