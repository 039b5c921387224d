//! Sleepers that a parent takes along together with their ground, as a planet that turns does its forest.

use bevy::{
    ecs::{entity::EntityHashMap, query::QueryFilter},
    math::DMat3,
    prelude::*,
};

use super::dirty_ground::RayBounds;
use crate::align::ecs::{Ancestor, HierarchyCache, Rows};
use crate::{
    contact::state::Footing, ground::Ground, settings::AlignUp, world::hierarchy::Hierarchy,
};

/// The surfaces that have only moved, rigidly, since the last run.
#[derive(Default)]
pub(crate) struct RigidMoves {
    /// For each, the entity that it went with, and the rotation that it made along the world's axes.
    moves: EntityHashMap<(Entity, DMat3)>,
    /// Whether all the ground went with one entity.
    is_one_body: bool,
}

impl RigidMoves {
    pub fn new(ground: &Ground, hierarchy: &Hierarchy) -> Self {
        let changes = &ground.changes;
        let moves: EntityHashMap<_> = (changes.moved.iter())
            .filter(|&(&surface, _)| !changes.is_incomplete && !changes.was_added(surface))
            .filter_map(|(&surface, &motion)| {
                Some((surface, (hierarchy.mover(surface)??, motion?.matrix3)))
            })
            .collect();
        let first = moves.values().next().map(|it| it.0);
        let is_one_body = moves.len() == ground.len()
            && !changes.any_removed
            && moves.values().all(|it| Some(it.0) == first);
        Self { moves, is_one_body }
    }

    /// The entity that a surface went with, if it has only moved rigidly.
    #[inline]
    pub fn mover_of(&self, surface: Entity) -> Option<Entity> {
        self.moves.get(&surface).map(|it| it.0)
    }

    /// Whether all that decides the pose of a row has gone with its parent's `mover`: its ground and its up.
    #[inline]
    pub fn include(
        &self,
        rows: &Rows,
        row: usize,
        mover: Entity,
        hierarchy: &mut HierarchyCache<impl QueryFilter>,
    ) -> bool {
        /// Of a matrix that is made in `f64`.
        const ROUNDING: f64 = 1e-12;

        let turn_of = |surface| self.moves.get(&surface).filter(|it| it.0 == mover).map(|it| &it.1);
        let contact = &rows.contacts.values[row];
        let Some(turn) = turn_of(contact.surface) else { return false };
        let keeps_up = match rows.settings[row].up {
            AlignUp::Fixed(up) => (*turn * up.as_dvec3()).abs_diff_eq(up.as_dvec3(), ROUNDING),
            AlignUp::AwayFrom(planet) => hierarchy.planet_motion(planet) == Ancestor::Moved(mover),
            AlignUp::Cling => true,
        };
        // An entity on several surfaces may have rested in part on ground that has now gone by.
        let is_on_one = contact.state.footing == Footing::OneSurface;
        let mut meets_no_other = || {
            let (Some(bounds), mut is_alone) = (RayBounds::of(rows, row, hierarchy), true) else {
                return false;
            };
            hierarchy.ground.along(bounds.segment(), |it| is_alone &= turn_of(it.entity).is_some());
            is_alone
        };
        keeps_up && (self.is_one_body || is_on_one && meets_no_other())
    }
}
