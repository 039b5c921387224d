//! Stage 1: who needs work in this frame.

use bevy::{
    ecs::{
        change_detection::Tick,
        entity_disabling::Disabled,
        system::{SystemChangeTick, SystemParam},
    },
    prelude::*,
};

use super::{
    AlignedItem, GroundContact,
    ancestry::{Ancestry, Hidden, Motion},
    gather::Input,
    probe,
};
use crate::{
    compat::{OnInsert, OnRemove},
    ground::{DirtyRegions, GroundMiss},
    hierarchy::{Body, visit_subtree},
    settings::{AlignToNormal, AlignUp},
};

/// One run of the system.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    /// Goes up in steps that leave room for the flags of [`Sleep`].
    number: u32,
    pub seconds: f32,
    tick: u32,
    ticks_since_last: u32,
}

impl Run {
    const STEP: u32 = Sleep::FLAGS + 1;

    pub fn advance(&mut self, ticks: &SystemChangeTick, seconds: f32) -> Self {
        // The first number is far from the 0 of a new entity.
        let number = self.number.checked_add(Self::STEP).unwrap_or_default().max(2 * Self::STEP);
        let tick = ticks.this_run().get();
        let ticks_since_last = tick.wrapping_sub(ticks.last_run().get());
        *self = Self { number, seconds, tick, ticks_since_last };
        *self
    }

    /// As `is_changed`, in a third of the instructions. This is most of what a forest costs.
    #[inline(always)]
    fn is_new(self, changed: Tick) -> bool {
        self.tick.wrapping_sub(changed.get()) < self.ticks_since_last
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
    pub(super) fn after(run: Run, settings: &AlignToNormal, contact: &GroundContact) -> Self {
        let flag = |set: bool, flag: u32| if set { flag } else { 0 };
        let on_planet = matches!(settings.up, AlignUp::AwayFrom(_));
        let missing = contact.miss().is_some();
        Self(run.number | flag(missing, Self::MISSING) | flag(on_planet, Self::ON_PLANET))
    }

    #[inline]
    pub(super) fn sleep_through(&mut self, run: Run) {
        self.0 = run.number | self.0 & Self::FLAGS;
    }

    /// Has the entity wake again in the next run.
    #[inline]
    pub(super) fn stay_awake(&mut self) {
        self.0 |= Self::UNFINISHED;
    }

    #[inline]
    pub(super) fn is_missing(self) -> bool {
        self.0 & Self::MISSING != 0
    }
}

/// Why an entity is awake, from the least upsetting reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// Nothing changed, but its easing has not yet arrived.
    Easing,
    /// The ground near it changed.
    Ground,
    /// Its `Transform`, an ancestor's or its rest was written.
    Moved,
    /// Its settings or planet changed, or it missed a run.
    Reset,
    /// It has just been given `AlignToNormal`.
    Added,
}

/// Why the entity must be aligned, if it must.
#[inline(always)]
pub(super) fn cause(
    item: &AlignedItem,
    run: Run,
    ancestry: &mut Ancestry,
    dirty: &DirtyRegions,
) -> Result<Option<Cause>, Hidden> {
    let Sleep(state) = *item.sleep;
    let written = run.is_new(item.transform.last_changed()) | run.is_new(item.rest.last_changed());
    let edited = run.is_new(item.settings.last_changed());
    // A sleeper's settings are not read unless they may matter.
    let is_routine = !edited & (state & !Sleep::MISSING == run.number - Run::STEP);
    if is_routine && item.child_of.is_none() && (written || dirty.is_empty()) {
        return Ok(written.then_some(Cause::Moved));
    } else if state & !Sleep::FLAGS == run.number {
        return Ok(None);
    }

    let planet = if is_routine { None } else { item.settings.up.planet() };
    let parent = item.child_of.map_or(Ok(Motion::Still), |it| ancestry.motion(it.parent()))?;
    let planet = planet.map_or(Ok(Motion::Still), |planet| ancestry.motion(planet))?;
    let missed_a_run = state & !Sleep::FLAGS != run.number - Run::STEP;
    Ok(if edited && item.settings.is_added() {
        Some(Cause::Added)
    } else if parent == Motion::Gone || planet == Motion::Gone {
        // That is news only once.
        (edited || item.contact.miss() != Some(GroundMiss::Invalid)).then_some(Cause::Reset)
    } else if edited || missed_a_run || planet == Motion::Moved {
        Some(Cause::Reset)
    } else if written || parent == Motion::Moved {
        Some(Cause::Moved)
    } else if !dirty.is_empty() && is_near(item, ancestry, dirty) {
        Some(Cause::Ground)
    } else {
        (state & Sleep::UNFINISHED != 0).then_some(Cause::Easing)
    })
}

/// Whether the ground changed near any of the entity's lines.
#[inline(always)]
pub(super) fn is_near(item: &AlignedItem, ancestry: &mut Ancestry, dirty: &DirtyRegions) -> bool {
    let Some(input) = Input::locate(item, ancestry) else {
        return false;
    };
    // Ground on any layer can change the reason for a miss.
    let layers = if item.sleep.is_missing() { u32::MAX } else { item.settings.layers };
    dirty.are_near(input.origin, input.up.direction, input.up.depth, probe::radius(&input), layers)
}

/// A change of parent, or of body, writes no `Transform` and yet changes everything below it.
pub(super) fn observe_hierarchy(app: &mut App) {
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
