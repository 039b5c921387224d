//! Whether all the marked ground can be asked about.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::assets::loading::Arrivals;
use crate::ground::{Ancestry, Ground, Marked, MissingGround, UnderConstruction};
use crate::settings::{AlignSurface, AlignToNormal};

/// A run condition: some ground is marked, and all that is marked has been taken in or has failed.
///
/// It waits for scenes, meshes and heightmaps that are loading, and for Avian's `ColliderConstructor`s. It also waits
/// for an entity that has [`AlignSurface`] and no ground at or below it yet, such as a level that another plugin
/// is about to spawn. What the asset server is not loading is given up after the condition has been checked 300 times.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn scatter_trees(ground: GroundQuery) { /* … */ }
///
/// App::new().add_systems(Update, scatter_trees.run_if(ground_is_ready.and_then(run_once)));
/// ```
#[must_use]
pub fn ground_is_ready(mut readiness: Readiness) -> bool {
    readiness.arrivals.poll();
    // Both are asked in every poll, so that their waits run side by side.
    let is_loading = readiness.missing.expected_since(&mut readiness.arrivals).is_some();
    let awaits_contents = readiness.awaits_contents();
    !readiness.marked.is_empty()
        && !is_loading
        && !awaits_contents
        && !readiness.has_new_entities()
        && !readiness.missing.has_new_assets()
}

/// What [`ground_is_ready`] reads.
#[derive(SystemParam)]
pub struct Readiness<'w, 's> {
    arrivals: Arrivals<'w, 's>,
    missing: MissingGround<'w, 's>,
    marked: Query<'w, 's, Option<&'static Children>, With<Marked>>,
    ground: Option<Res<'w, Ground>>,
    ancestry: Option<Res<'w, Ancestry>>,
    levels: Query<'w, 's, (Entity, &'static Marked), With<AlignSurface>>,
    under_construction: Query<'w, 's, Entity, (With<Marked>, With<UnderConstruction>)>,
    new_marks: Query<'w, 's, &'static AlignSurface, Without<Marked>>,
    unmarked: Query<
        'w,
        's,
        (),
        (Without<Marked>, Without<AlignSurface>, Without<AlignToNormal>, Without<Disabled>),
    >,
}

impl Readiness<'_, '_> {
    /// Whether a marked entity that is empty is still expected to be filled in.
    fn awaits_contents(&mut self) -> bool {
        let (Some(ground), Some(ancestry)) = (&self.ground, &self.ancestry) else { return false };
        let is_empty = |&(level, marked): &(Entity, &Marked)| {
            !marked.has_offers()
                && !self.missing.has_asset(level)
                && ancestry.surfaces_from(level, ground).next().is_none()
        };
        let empty_levels = self.levels.iter().filter(is_empty).map(|(level, _)| level);
        let mut is_waiting = false;
        for entity in empty_levels.chain(&self.under_construction) {
            is_waiting |= self.arrivals.expects_contents_of(entity);
        }
        is_waiting
    }

    /// Whether ground has been spawned since the plugin last ran.
    fn has_new_entities(&self) -> bool {
        self.new_marks.iter().any(|mark| mark.layers != 0)
            || self.marked.iter().flatten().flatten().any(|&child| self.unmarked.contains(child))
    }
}
