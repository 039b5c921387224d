//! Stage 1, wake: which entities need work in this run.
//!
//! - Needs: the change ticks and `Sleep` of each row, which ancestors moved, and where the ground changed.
//! - Gives: an [`Awake`] for each entity that must be aligned.

mod dirty_ground;
mod observers;

use core::ops::Range;

use bevy::{
    ecs::{change_detection::Tick, query::QueryFilter},
    prelude::*,
};

pub(crate) use dirty_ground::{RayBounds, is_near_dirty_ground};
pub(crate) use observers::add_wake_observers;

use crate::align::ecs::{Ancestor, HierarchyCache, Rows, Run, Sleep};
use crate::{contact::GroundMiss, ground::DirtyRegions};

/// Why an entity is awake. Each cause makes more of what the entity remembers doubtful than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// Nothing changed, but its easing has not yet arrived.
    Easing,
    /// The ground near it changed.
    Ground,
    /// Its `Transform` was written.
    Moved,
    /// An ancestor's `Transform` was written.
    ParentMoved,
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

pub(crate) enum Verdict {
    Asleep,
    Awake(Cause),
    /// Its parent or planet is not in the hierarchy that was given. If that is the whole hierarchy, the
    /// ancestor is gone, and the entity wakes for this cause, if any.
    AncestorNotFound(Option<Cause>),
}

impl Verdict {
    /// For a verdict that was reached with the whole hierarchy.
    pub fn cause(self) -> Option<Cause> {
        match self {
            Self::Asleep => None,
            Self::Awake(cause) => Some(cause),
            Self::AncestorNotFound(cause) => cause,
        }
    }
}

/// Whether a whole block of rows can sleep, if the ground has not changed. This is all that a forest costs.
pub(crate) fn all_sleep(
    rows: &Rows,
    block: Range<usize>,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
) -> bool {
    // A fold has no early exit, and so is vectorised.
    let any_new = |ticks: &[Tick]| {
        ticks[block.clone()].iter().fold(false, |any, &tick| any | run.is_new(tick))
    };
    let is_quiet =
        |it: &Sleep| it.was_seen_before(run) & !it.has_any(Sleep::ON_PLANET | Sleep::EASING);
    let is_still = |it: &ChildOf| hierarchy.ancestor(it.parent()) == Ancestor::Still;
    !(any_new(rows.transforms.ticks) || any_new(rows.settings_changed) || any_new(rows.rests.ticks))
        && rows.sleeps[block.clone()].iter().fold(true, |all, it| all & is_quiet(it))
        && rows.parents.get(block.clone()).unwrap_or_default().iter().all(is_still)
}

/// Whether the entity in a row must be aligned, and why.
#[inline(always)]
pub(crate) fn judge(
    rows: &Rows,
    row: usize,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    dirty: &DirtyRegions,
) -> Verdict {
    let sleep = rows.sleeps[row];
    if sleep.was_seen_in(run) {
        return Verdict::Asleep;
    }
    let edited = run.is_new(rows.settings_changed[row]) | run.is_new(rows.rests.ticks[row]);
    let is_reset = edited | !sleep.was_seen_before(run);
    // The settings are large, and are not read unless they may name a planet.
    let planet =
        (is_reset | sleep.has_any(Sleep::ON_PLANET)).then(|| rows.settings[row].up.planet());
    let parent =
        rows.parents.get(row).map_or(Ancestor::Still, |it| hierarchy.ancestor(it.parent()));
    let planet = planet.flatten().map_or(Ancestor::Still, |it| hierarchy.ancestor(it));
    let added = (edited && run.is_new(rows.settings_added[row])).then_some(Cause::Added);

    if parent == Ancestor::NotFound || planet == Ancestor::NotFound {
        // An entity whose ancestor is gone wakes once, to be warned of.
        let is_news = edited || rows.contacts.values[row].miss() != Some(GroundMiss::Invalid);
        Verdict::AncestorNotFound(added.or(is_news.then_some(Cause::Reset)))
    } else if is_reset || planet == Ancestor::Moved {
        Verdict::Awake(added.unwrap_or(Cause::Reset))
    } else if parent == Ancestor::Moved {
        Verdict::Awake(Cause::ParentMoved)
    } else if run.is_new(rows.transforms.ticks[row]) {
        Verdict::Awake(Cause::Moved)
    } else if !dirty.is_empty() && is_near_dirty_ground(rows, row, hierarchy, dirty) {
        Verdict::Awake(Cause::Ground)
    } else if sleep.has_any(Sleep::EASING) {
        Verdict::Awake(Cause::Easing)
    } else {
        Verdict::Asleep
    }
}
