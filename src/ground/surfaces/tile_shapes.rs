//! A warning for [`TileShapes`] that serve no map.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::marks::Marked;
use crate::schedule::{GroundSystems, UpdateGround};
use crate::{ground::shapes::TileShapes, world::names::Names};

/// In runs of the plugin: five seconds at 60 Hz, in which a level may load.
pub(super) const PATIENCE: u32 = 300;

/// For each marked entity with `TileShapes`, how many runs it has waited for a map. It stops at [`PATIENCE`].
#[derive(Resource, Default)]
pub(crate) struct Unused(pub EntityHashMap<u32>);

pub(super) fn build(app: &mut App) {
    app.init_resource::<Unused>();
    app.add_systems(UpdateGround, warn_if_unused.in_set(GroundSystems::Meshes));
}

fn warn_if_unused(
    all: Query<Entity, (With<TileShapes>, With<Marked>)>,
    mut unused: ResMut<Unused>,
    names: Names,
) {
    let mut due = Vec::new();
    for entity in &all {
        let runs = unused.0.entry(entity).or_default();
        due.extend((*runs + 1 == PATIENCE).then_some(entity));
        *runs = PATIENCE.min(*runs + 1);
    }
    if unused.0.len() > all.count() {
        unused.0.retain(|&entity, _| all.contains(entity));
    }
    if let Some(&first) = due.first() {
        warn!(
            "The TileShapes of {} have found no tile map. Put them on a map or on an ancestor of one, and switch on \
             the feature `ecs_tilemap` for bevy_ecs_tilemap, LDtk and Tiled, or `tilemap` for a TilemapChunk.",
            names.of_many(first, due.len())
        );
    }
}
