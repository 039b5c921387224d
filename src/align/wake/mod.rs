//! Stage 1, wake: which entities need work in this run.
//!
//! - Needs: the change ticks and `Sleep` of each row, which ancestors moved, and the [`Surroundings`].
//! - Gives: an [`Awake`] for each entity that must be aligned.

mod dirty_ground;
mod rigid_moves;
mod sleeper_grid;
mod stale_triangles;
mod surroundings;

use core::ops::Range;

use bevy::ecs::{change_detection::Tick, query::QueryFilter};

pub(crate) use dirty_ground::RayBounds;
pub(crate) use stale_triangles::drop_stale_triangles;
pub(crate) use surroundings::{Lookout, Surroundings};

use crate::align::ecs::{Ancestor, HierarchyCache, PacketRows, Rows, Run, Sleep};
use crate::{contact::GroundMiss, simd::*};

/// Why an entity is awake. Each cause makes more of what the entity remembers doubtful than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// One of its components or an ancestor's `Transform` was written, or it is easing. Whether anything
    /// differs is for the gather stage to find.
    Touched,
    /// The ground near it, or its planet, changed.
    Ground,
    /// It missed a run, or has new ancestors or a new model.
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

impl Awake {
    /// The rows of one to eight.
    #[inline(always)]
    pub fn rows_of(packet: &[Self]) -> PacketRows {
        let padded = padded(packet);
        PacketRows { row_of: each(|lane| padded[lane].row), lanes: Mask::first(packet.len()) }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Verdict {
    Asleep,
    /// Asleep, which took a test against the changed ground that a `SleeperGrid` would have spared.
    Tested,
    /// It has moved with its ground. Its pose holds, and only its contact must follow.
    MovedWithGround,
    Awake(Cause),
    /// Its parent or planet is not in the hierarchy that was given. If that is the whole hierarchy, the
    /// ancestor is gone, and the entity wakes for this cause, if any.
    AncestorNotFound(Option<Cause>),
}

impl Verdict {
    /// For a verdict that was reached with the whole hierarchy.
    pub fn cause(self) -> Option<Cause> {
        match self {
            Self::Asleep | Self::Tested | Self::MovedWithGround => None,
            Self::Awake(cause) => Some(cause),
            Self::AncestorNotFound(cause) => cause,
        }
    }
}

/// Whether a whole block of rows can sleep. This is all that a forest costs.
pub(crate) fn all_sleep(
    rows: &Rows,
    block: Range<usize>,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    around: &Surroundings,
) -> bool {
    if !around.dirty.is_empty() && !around.has_grid {
        return false;
    }
    let required = if around.has_grid { Sleep::IN_GRID } else { 0 };
    let banned = Sleep::EASING | if around.planets_are_still { 0 } else { Sleep::ON_PLANET };
    // A fold has no early exit, and so is vectorised.
    let any_new = |ticks: &[Tick]| {
        ticks[block.clone()].iter().fold(false, |any, &tick| any | run.is_new(tick))
    };
    let parents = rows.parents.get(block.clone()).unwrap_or_default();
    let mut families = parents.chunk_by(|a, b| a.parent() == b.parent());
    let is_written = any_new(rows.transforms.ticks)
        || any_new(rows.settings_changed)
        || any_new(rows.rests.ticks)
        || run.is_for_rollback && any_new(rows.contacts.ticks);
    !is_written
        && rows.sleeps[block.clone()]
            .iter()
            .fold(0, |any, it| any | it.mismatch(run, required, banned))
            == 0
        && families.all(|it| hierarchy.parent_motion(it[0].parent()) == Ancestor::Still)
}

/// Whether each row of a block has been moved and no more, had ground, and has no parent or body. Such rows need
/// no validation. This is all that a crowd costs.
pub(crate) fn all_moved(rows: &Rows, block: Range<usize>, run: Run) -> bool {
    let count_new = |ticks: &[Tick]| {
        ticks[block.clone()].iter().map(|&it| u32::from(run.is_new(it))).sum::<u32>()
    };
    rows.parents.is_empty()
        && rows.bodies.is_empty()
        && count_new(rows.transforms.ticks) as usize == block.len()
        && count_new(rows.settings_changed)
            + count_new(rows.rests.ticks)
            + count_new(rows.contacts.ticks)
            == 0
        && rows.sleeps[block.clone()]
            .iter()
            .fold(0, |any, it| any | it.mismatch(run, 0, Sleep::ON_PLANET | Sleep::NO_GROUND))
            == 0
}

/// Whether the entity in a row must be aligned, and why.
#[inline(always)]
pub(crate) fn judge(
    rows: &Rows,
    row: usize,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    around: &Surroundings,
) -> Verdict {
    let sleep = rows.sleeps[row];
    if sleep.was_seen_in(run) {
        return Verdict::Asleep;
    }
    let edited = run.is_new(rows.settings_changed[row]) | run.is_new(rows.rests.ticks[row]);
    let is_reset = !sleep.was_seen_before(run);
    // The settings are large, and are not read unless they may name a planet that has moved.
    let planet = (edited | is_reset | sleep.has_any(Sleep::ON_PLANET) & !around.planets_are_still)
        .then(|| rows.settings[row].up.planet());
    let parent =
        rows.parents.get(row).map_or(Ancestor::Still, |it| hierarchy.parent_motion(it.parent()));
    let planet = planet.flatten().map_or(Ancestor::Still, |it| hierarchy.planet_motion(it));
    let is_written = edited
        | run.is_new(rows.transforms.ticks[row])
        | (run.is_for_rollback && run.is_new(rows.contacts.ticks[row]));
    let added = (edited && run.is_new(rows.settings_added[row])).then_some(Cause::Added);

    if parent == Ancestor::NotFound || planet == Ancestor::NotFound {
        // An entity whose ancestor is gone wakes once, to be warned of.
        let is_news = edited || rows.contacts.values[row].miss() != Some(GroundMiss::Invalid);
        Verdict::AncestorNotFound(added.or(is_news.then_some(Cause::Reset)))
    } else if is_reset || added.is_some() {
        Verdict::Awake(added.unwrap_or(Cause::Reset))
    } else if let Ancestor::Moved(mover) = parent
        && !(is_written || sleep.has_any(Sleep::EASING | Sleep::NO_GROUND))
        && around.rigid_moves.include(rows, row, mover, hierarchy)
    {
        Verdict::MovedWithGround
    } else if planet != Ancestor::Still {
        Verdict::Awake(Cause::Ground)
    } else if parent != Ancestor::Still || is_written {
        Verdict::Awake(Cause::Touched)
    } else {
        judge_by_ground(rows, row, hierarchy, around)
    }
}

/// For an entity that has not changed or moved.
#[inline(always)]
fn judge_by_ground(
    rows: &Rows,
    row: usize,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    around: &Surroundings,
) -> Verdict {
    let sleep = rows.sleeps[row];
    let is_clear = around.dirty.is_empty() || around.has_grid && sleep.has_any(Sleep::IN_GRID);
    match (!is_clear).then(|| RayBounds::of(rows, row, hierarchy)).flatten() {
        Some(bounds) if bounds.meet(&around.dirty, rows, row) => Verdict::Awake(Cause::Ground),
        _ if sleep.has_any(Sleep::EASING) => Verdict::Awake(Cause::Touched),
        Some(bounds) if bounds.segment().footprint().is_some() => Verdict::Tested,
        _ => Verdict::Asleep,
    }
}
