//! Stage 1: who needs work in this frame.

mod dirty_ground;

use core::ops::Range;

use bevy::{
    ecs::{
        change_detection::Tick,
        entity_disabling::Disabled,
        system::{SystemChangeTick, SystemParam},
    },
    prelude::*,
};

pub(crate) use dirty_ground::{Place, is_near};

use crate::{
    align::ecs::{Hidden, HierarchyCache, Motion, Rows},
    compat::{OnInsert, OnRemove},
    contact::GroundMiss,
    ground::DirtyRegions,
    hierarchy::{Body, visit_subtree},
};

/// One run of the system.
#[derive(Clone, Copy, Default)]
pub(crate) struct Run {
    /// Goes up in steps that leave room for the flags of [`Sleep`].
    number: u32,
    pub seconds: f32,
    pub tick: Tick,
    ticks_since_last: u32,
}

impl Run {
    const STEP: u32 = Sleep::FLAGS + 1;

    pub fn advance(&mut self, ticks: &SystemChangeTick, seconds: f32) -> Self {
        // The first number is far from the 0 of a new entity.
        let number = self.number.checked_add(Self::STEP).unwrap_or_default().max(2 * Self::STEP);
        let tick = ticks.this_run();
        let ticks_since_last = tick.get().wrapping_sub(ticks.last_run().get());
        *self = Self { number, seconds, tick, ticks_since_last };
        *self
    }

    /// As `is_changed`, in a form that the compiler can vectorise.
    #[inline(always)]
    pub fn is_new(self, changed: Tick) -> bool {
        self.tick.get().wrapping_sub(changed.get()) < self.ticks_since_last
    }
}

/// All that is read of a sleeping entity besides its change ticks: the number of the last run that
/// left it right, and three flags.
///
/// An entity that missed a run, being new or disabled, has missed the changes in it, and wakes.
#[derive(Component, Clone, Copy, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Sleep(u32);

impl Sleep {
    const MISSING: u32 = 1;
    const ON_PLANET: u32 = 2;
    const UNFINISHED: u32 = 4;
    const FLAGS: u32 = 7;

    #[inline]
    pub fn after(run: Run, on_planet: bool, has_ground: bool, settled: bool) -> Self {
        let flag = |set: bool, flag: u32| if set { flag } else { 0 };
        Self(
            run.number
                | flag(!has_ground, Self::MISSING)
                | flag(on_planet, Self::ON_PLANET)
                | flag(!settled, Self::UNFINISHED),
        )
    }

    #[inline]
    pub fn is_missing(self) -> bool {
        self.0 & Self::MISSING != 0
    }

    #[inline]
    pub fn sleep_through(&mut self, run: Run) {
        self.0 = run.number | self.0 & Self::FLAGS;
    }

    /// Whether only a change to its own components, its ancestors or the ground can wake it.
    #[inline(always)]
    fn is_quiet_before(self, run: Run) -> bool {
        self.0 & !Self::MISSING == run.number - Run::STEP
    }
}

/// How many of those that this run has seen have no ground.
pub(crate) fn count_missing(sleeps: &[Sleep], run: Run) -> usize {
    let is_missing =
        |it: &Sleep| it.0 & (!Sleep::FLAGS | Sleep::MISSING) == run.number | Sleep::MISSING;
    sleeps.iter().map(|it| u32::from(is_missing(it))).sum::<u32>() as usize
}

/// Why an entity is awake, from the least upsetting reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// Nothing changed, but its easing has not yet arrived.
    Easing,
    /// The ground near it changed.
    Ground,
    /// Its `Transform` or an ancestor's was written.
    Moved,
    /// Its settings, rest or planet changed, or it missed a run.
    Reset,
    /// It has just been given `AlignToNormal`.
    Added,
}

/// A row that needs work.
#[derive(Clone, Copy)]
pub(crate) struct Awake {
    pub row: usize,
    pub cause: Cause,
}

/// Whether none of these rows has changed. This is all that a forest costs.
#[inline(always)]
pub(crate) fn all_sleep(
    rows: &Rows,
    block: Range<usize>,
    run: Run,
    hierarchy: &mut HierarchyCache,
) -> bool {
    let any_new = |ticks: &[Tick]| {
        ticks[block.clone()].iter().fold(false, |any, &tick| any | run.is_new(tick))
    };
    let is_still = |it: &ChildOf| matches!(hierarchy.motion(it.parent()), Ok(Motion::Still));
    !(any_new(rows.transforms.ticks) || any_new(rows.settings_changed) || any_new(rows.rests.ticks))
        && rows.sleeps[block.clone()].iter().fold(true, |all, it| all & it.is_quiet_before(run))
        && rows.parents.get(block.clone()).unwrap_or_default().iter().all(is_still)
}

/// Whether each of these rows has only been moved, as in a crowd: by its parent, if it has one.
#[inline(always)]
pub(crate) fn all_moved(
    rows: &Rows,
    block: Range<usize>,
    run: Run,
    hierarchy: &mut HierarchyCache,
) -> bool {
    let count_new = |ticks: &[Tick]| {
        ticks[block.clone()].iter().map(|&it| u32::from(run.is_new(it))).sum::<u32>() as usize
    };
    let has_moved = |it: &ChildOf| matches!(hierarchy.motion(it.parent()), Ok(Motion::Moved));
    (!rows.parents.is_empty() || count_new(rows.transforms.ticks) == block.len())
        && count_new(rows.settings_changed) + count_new(rows.rests.ticks) == 0
        && rows.sleeps[block.clone()].iter().fold(true, |all, it| {
            all & (it.0 & !(Sleep::MISSING | Sleep::UNFINISHED) == run.number - Run::STEP)
        })
        && rows.parents.get(block.clone()).unwrap_or_default().iter().all(has_moved)
}

/// Why the entity in a row must be aligned, if it must.
#[inline(always)]
pub(crate) fn cause(
    rows: &Rows,
    row: usize,
    run: Run,
    hierarchy: &mut HierarchyCache,
    dirty: &DirtyRegions,
) -> Result<Option<Cause>, Hidden> {
    let Sleep(state) = rows.sleeps[row];
    let written = run.is_new(rows.transforms.ticks[row]);
    let edited = run.is_new(rows.settings_changed[row]) | run.is_new(rows.rests.ticks[row]);
    let missed_a_run = state & !Sleep::FLAGS != run.number - Run::STEP;
    // Its settings are not read unless they may matter.
    let is_routine = !(edited | missed_a_run) & (state & Sleep::ON_PLANET == 0);
    if is_routine && written && rows.parents.is_empty() {
        return Ok(Some(Cause::Moved));
    } else if state & !Sleep::FLAGS == run.number {
        return Ok(None);
    }

    let planet = if is_routine { None } else { rows.settings[row].up.planet() };
    let parent =
        rows.parents.get(row).map_or(Ok(Motion::Still), |it| hierarchy.motion(it.parent()))?;
    let planet = planet.map_or(Ok(Motion::Still), |planet| hierarchy.motion(planet))?;
    Ok(if edited && run.is_new(rows.settings_added[row]) {
        Some(Cause::Added)
    } else if parent == Motion::Gone || planet == Motion::Gone {
        // That is news only once.
        (edited || rows.contacts.values[row].miss() != Some(GroundMiss::Invalid))
            .then_some(Cause::Reset)
    } else if edited || missed_a_run || planet == Motion::Moved {
        Some(Cause::Reset)
    } else if written || parent == Motion::Moved {
        Some(Cause::Moved)
    } else if !dirty.is_empty() && is_near(rows, row, hierarchy, dirty) {
        Some(Cause::Ground)
    } else {
        (state & Sleep::UNFINISHED != 0).then_some(Cause::Easing)
    })
}

/// A change of parent, or of body, writes no `Transform` and yet changes everything below it.
pub(crate) fn observe_hierarchy(app: &mut App) {
    type Links = (ChildOf, Body);

    app.add_observer(|event: OnInsert<Links>, mut all: Subtrees| all.wake(event.entity))
        .add_observer(|event: OnRemove<Links>, mut all: Subtrees| all.wake(event.entity));
}

#[derive(SystemParam)]
struct Subtrees<'w, 's> {
    children: Query<'w, 's, &'static Children, Allow<Disabled>>,
    sleepers: Query<'w, 's, &'static mut Sleep>,
}

impl Subtrees<'_, '_> {
    fn wake(&mut self, root: Entity) {
        visit_subtree(root, &self.children, |entity| {
            if let Ok(mut sleep) = self.sleepers.get_mut(entity) {
                *sleep = Sleep::default();
            }
        });
    }
}
