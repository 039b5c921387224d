//! What has happened around the entities since the last run.

use bevy::ecs::{
    entity::{Entity, EntityHashSet},
    query::QueryFilter,
};

use super::{dirty_ground::RayBounds, rigid_moves::RigidMoves, sleeper_grid::SleeperGrid};
use crate::align::ecs::{Access, HierarchyCache, Report, Rows, Run};
use crate::ground::{ChangeCursor, DirtyRegions, Ground};

#[derive(Default)]
pub(crate) struct Surroundings {
    pub dirty: DirtyRegions,
    /// Whether a sleeper with the flag `IN_GRID` is known to be clear of the `dirty` regions.
    pub has_grid: bool,
    pub planets_are_still: bool,
    pub rigid_moves: RigidMoves,
    /// How many ticks ago the last earlier run was that saw any change of the ground.
    pub quiet_ticks: u32,
}

impl Surroundings {
    /// Whether the ground may have changed near an entity that has itself kept its place on its surface.
    pub fn disturb(
        &self,
        rows: &Rows,
        row: usize,
        run: Run,
        hierarchy: &mut HierarchyCache<impl QueryFilter>,
    ) -> bool {
        let (ground, contact) = (hierarchy.ground, &rows.contacts.values[row]);
        let is_tied = contact.is_hit() || !rows.parents.is_empty();
        if is_tied
            && contact.surface != Entity::PLACEHOLDER
            && ground.surface(contact.surface).is_none()
        {
            return true;
        }
        if !run.is_new(rows.contacts.ticks[row]) {
            // An entity that has moved with its ground has left behind what has changed where it was.
            if is_tied && ground.changes.moved.contains_key(&contact.surface) {
                let mover = self.rigid_moves.mover_of(contact.surface).filter(|_| contact.is_hit());
                return !mover
                    .is_some_and(|mover| self.rigid_moves.include(rows, row, mover, hierarchy));
            }
            return !self.dirty.is_empty()
                && RayBounds::of(rows, row, hierarchy)
                    .is_none_or(|bounds| bounds.meet(&self.dirty, rows, row));
        }
        // A restored contact is older than the last run, so the moves since that run say nothing. Unless all the
        // ground is as it was, its own surface is judged by where it is, and any other that ever moves may have done so.
        if contact.stamp.is_of(ground.fingerprint) {
            return false;
        }
        let Some(bounds) = RayBounds::of(rows, row, hierarchy) else { return true };
        let is_rearranged = ground.changes.any_added() || ground.changes.any_removed;
        let mut is_disturbed =
            !contact.is_at_anchor(ground) || is_rearranged && bounds.meet(&self.dirty, rows, row);
        ground.along(bounds.near(rows, row), |it| {
            is_disturbed |= it.has_changed && it.entity != contact.surface
        });
        is_disturbed
    }
}

/// What the wake stage keeps from one run to the next, so that a quiet run need not read the sleepers.
#[derive(Default)]
pub(crate) struct Lookout {
    /// How far it has read the ground's log.
    pub cursor: ChangeCursor,
    sleepers: SleeperGrid,
    /// Every planet that an entity's settings have named, while it lasts.
    planets: EntityHashSet,
    /// For how many ticks the ground had been unchanged by the end of the last run.
    quiet_ticks: u32,
}

impl Lookout {
    pub fn survey(&mut self, access: &mut Access, ground: &Ground, run: Run) -> Surroundings {
        /// Bevy stops the age of a component at a few times this.
        const LONGEST_QUIET: u32 = 1 << 30;

        let dirty = ground.changes.read(&mut self.cursor);
        let quiet_ticks = self.quiet_ticks.saturating_add(run.ticks_since_last).min(LONGEST_QUIET);
        self.quiet_ticks = if dirty.is_empty() { quiet_ticks } else { 0 };
        let has_grid = self.sleepers.unflag_near(&dirty, access, ground, run);
        let (hierarchy, mut planets_are_still) = (access.p0(), true);
        self.planets.retain(|&planet| {
            let has_moved = hierarchy.has_moved(planet);
            // A planet that is aligned itself may yet move in this run.
            planets_are_still &=
                has_moved == Some(false) && hierarchy.aligned_ancestors(planet).is_empty();
            has_moved.is_some()
        });
        Surroundings {
            dirty,
            has_grid,
            planets_are_still,
            rigid_moves: RigidMoves::new(ground, &hierarchy),
            quiet_ticks,
        }
    }

    pub fn learn_from(&mut self, report: &Report) {
        self.sleepers.tested += report.tested;
        self.planets.extend(&report.planets);
    }
}
