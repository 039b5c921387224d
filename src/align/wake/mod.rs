//! Stage 1, wake: which entities need work in this run.
//!
//! - Needs: the change ticks and `Sleep` of each row, which ancestors moved, and the [`Surroundings`].
//! - Gives: an [`AwakeBatch`] of the entities that must be aligned.

mod awake;
mod dirty_ground;
mod rigid_moves;
mod sleeper_grid;
mod stale_triangles;
mod surroundings;

use core::ops::Range;

use bevy::ecs::{change_detection::Tick, query::QueryFilter};

pub(crate) use awake::{Awake, AwakeBatch, AwakePacket, Cause};
pub(crate) use dirty_ground::RayBounds;
pub(crate) use stale_triangles::drop_stale_triangles;
pub(crate) use surroundings::{Lookout, Surroundings};

use crate::align::ecs::{Ancestor, HierarchyCache, Rows, Run, Sleep};
use crate::{contact::GroundMiss, world::hierarchy::WorldTransform};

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
    if !run.takes_shortcuts || !around.dirty.is_empty() && !around.has_grid {
        return false;
    }
    let required = if around.has_grid { Sleep::IN_GRID } else { 0 };
    let banned = Sleep::EASING | if around.planets_are_still { 0 } else { Sleep::ON_PLANET };
    let any_new = |ticks: &[Tick]| any_new(&ticks[block.clone()], run);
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

/// Whether each row of a block has been moved and no more, and has no parent. Such rows need no validation. This is
/// all that a crowd costs.
pub(crate) fn all_moved(rows: &Rows, block: Range<usize>, run: Run) -> bool {
    let moves = &rows.transforms.ticks[block.clone()];
    rows.parents.is_empty()
        && moves.iter().fold(true, |all, &tick| all & run.is_new(tick))
        && none_edited(rows, block, run)
}

/// Whether the rows of a block would pass validation as they did in the last run, in which each had ground. Only their
/// `Transform`s may have been written since.
pub(crate) fn none_edited(rows: &Rows, block: Range<usize>, run: Run) -> bool {
    let any_new = |ticks: &[Tick]| any_new(&ticks[block.clone()], run);
    let mismatch = |sleep: &Sleep| sleep.mismatch(run, 0, Sleep::ON_PLANET | Sleep::NO_GROUND);
    run.takes_shortcuts
        && rows.bodies.is_empty()
        && !(any_new(rows.settings_changed)
            | any_new(rows.rests.ticks)
            | any_new(rows.contacts.ticks))
        && rows.sleeps[block].iter().fold(0, |any, sleep| any | mismatch(sleep)) == 0
}

/// A fold has no early exit, and so is vectorised.
#[inline(always)]
fn any_new(ticks: &[Tick], run: Run) -> bool {
    ticks.iter().fold(false, |any, &tick| any | run.is_new(tick))
}

/// For a child of a block in which [`none_edited`] holds. If its parent has moved over the ground, this adds that to
/// `parents`, with one lookup where [`judge`] and validation would take two. The row is then awake, and valid.
#[inline(always)]
pub(crate) fn take_moved_parent(
    rows: &Rows,
    row: usize,
    hierarchy: &HierarchyCache<impl QueryFilter>,
    around: &Surroundings,
    parents: &mut Vec<WorldTransform>,
) -> bool {
    let parent = rows.parents[row].parent();
    // Siblings are better served by the `HierarchyCache`, which remembers their parent.
    let is_first_child = row == 0 || rows.parents[row - 1].parent() != parent;
    is_first_child
        && around.rigid_moves.mover_of(rows.contacts.values[row].surface) != Some(parent)
        && hierarchy.add_if_written(parent, parents)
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
        | !run.takes_shortcuts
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
