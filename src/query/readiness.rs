//! Whether all the marked ground can be asked about.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::ground::Marked;
use crate::settings::{AlignSurface, AlignToNormal};
use crate::{assets::loading::Arrivals, ground::MissingGround};

/// A run condition: some ground is marked, and all that is marked has been taken in or has failed.
///
/// It waits for scenes, meshes and heightmaps that are loading. An asset that is missing, and that the asset
/// server is not loading, is given up after the condition has been checked 300 times.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn scatter_trees(ground: GroundQuery) { /* … */ }
///
/// App::new().add_systems(Update, scatter_trees.run_if(ground_is_ready.and_then(run_once)));
/// ```
#[must_use]
pub fn ground_is_ready(mut it: Readiness) -> bool {
    it.arrivals.look();
    let is_loading = it.missing.expected_since(&mut it.arrivals).is_some();
    !it.marked.is_empty() && !is_loading && !it.has_new_entities() && !it.missing.has_new_assets()
}

/// What [`ground_is_ready`] reads.
#[derive(SystemParam)]
pub struct Readiness<'w, 's> {
    arrivals: Arrivals<'w, 's>,
    missing: MissingGround<'w, 's>,
    marked: Query<'w, 's, Option<&'static Children>, With<Marked>>,
    new_marks: Query<'w, 's, &'static AlignSurface, Without<Marked>>,
    unmarked: Query<
        'w,
        's,
        (),
        (Without<Marked>, Without<AlignSurface>, Without<AlignToNormal>, Without<Disabled>),
    >,
}

impl Readiness<'_, '_> {
    /// Whether ground has been spawned since the plugin last ran.
    fn has_new_entities(&self) -> bool {
        self.new_marks.iter().any(|it| it.layers != 0)
            || self.marked.iter().flatten().flatten().any(|&it| self.unmarked.contains(it))
    }
}
