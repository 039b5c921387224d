//! Runs of the plugin, and the four bytes that say whether an entity may sleep through one.

use bevy::{
    ecs::{change_detection::Tick, system::SystemChangeTick},
    prelude::*,
};

/// One run of the system that aligns. The resource is the latest.
#[derive(Resource, Clone, Copy, Default)]
pub(crate) struct Run {
    /// Goes up in steps that leave room for the flags of [`Sleep`].
    number: u32,
    pub seconds: f32,
    pub tick: Tick,
    pub ticks_since_last: u32,
    /// The choices of the `AlignPlugin`, which are the same in every run.
    pub may_guess: bool,
    pub is_for_rollback: bool,
    pub takes_shortcuts: bool,
}

impl Run {
    const STEP: u32 = Sleep::FLAGS + 1;

    /// The one before the first.
    pub fn new(may_guess: bool, is_for_rollback: bool, takes_shortcuts: bool) -> Self {
        Self { may_guess, is_for_rollback, takes_shortcuts, ..default() }
    }

    pub fn advance(&mut self, ticks: &SystemChangeTick, seconds: f32) -> Self {
        // The first number is far from the 0 of a new entity.
        let number = self.number.checked_add(Self::STEP).unwrap_or_default().max(2 * Self::STEP);
        let tick = ticks.this_run();
        let ticks_since_last = tick.get().wrapping_sub(ticks.last_run().get());
        (self.number, self.seconds, self.tick, self.ticks_since_last) =
            (number, seconds, tick, ticks_since_last);
        *self
    }

    /// As Bevy's `is_changed`, in a form that the compiler can vectorise.
    pub fn is_new(self, changed: Tick) -> bool {
        self.tick.get().wrapping_sub(changed.get()) < self.ticks_since_last
    }
}

/// The number of the last run that saw the entity, and four flags. Beside change ticks, it is all that is
/// read of a sleeper, which is why it is not part of the `State`.
///
/// An entity that has missed a run, being new or disabled, has missed the changes in that run, and wakes.
#[derive(Component, Clone, Copy, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Sleep(u32);

impl Sleep {
    pub const NO_GROUND: u32 = 1;
    pub const ON_PLANET: u32 = 2;
    pub const EASING: u32 = 4;
    /// The `SleeperGrid` has the entity, and clears this flag if the ground changes near it.
    pub const IN_GRID: u32 = 8;
    const FLAGS: u32 = 15;

    pub fn after(run: Run, has_ground: bool, on_planet: bool, is_easing: bool) -> Self {
        let flag = |set: bool, flag: u32| if set { flag } else { 0 };
        Self(
            run.number
                | flag(!has_ground, Self::NO_GROUND)
                | flag(on_planet, Self::ON_PLANET)
                | flag(is_easing, Self::EASING),
        )
    }

    /// Makes the entity one that has missed a run, so that it wakes and trusts nothing.
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    pub fn has_any(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    pub fn set(&mut self, flag: u32, is_set: bool) {
        self.0 = if is_set { self.0 | flag } else { self.0 & !flag };
    }

    /// Zero if the entity was seen in the last run, and has all the flags `required` and none that are `banned`.
    pub fn mismatch(self, run: Run, required: u32, banned: u32) -> u32 {
        self.0 & (!Self::FLAGS | required | banned) ^ ((run.number - Run::STEP) | required)
    }

    pub fn was_seen_in(self, run: Run) -> bool {
        self.0 & !Self::FLAGS == run.number
    }

    pub fn was_seen_before(self, run: Run) -> bool {
        self.0 & !Self::FLAGS == run.number - Run::STEP
    }

    pub fn sleep_through(&mut self, run: Run) {
        self.0 = run.number | self.0 & Self::FLAGS;
    }
}
