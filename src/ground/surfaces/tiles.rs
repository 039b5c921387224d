//! Offering a shape for each map of tiles.

use bevy::prelude::*;

use super::due::{add_offers, edited};
use super::{kinds::offer_or_warn, marks::Marked};
use crate::ground::shapes::{GroundTiles, Tile, TileGrid, TileLayout, TileShapes, TilesError};
use crate::world::names::Names;

pub(crate) fn add_tiles(app: &mut App) {
    app.register_type::<GroundTiles>().register_type::<TileShapes>();
    add_offers::<GroundTiles, _>(app, edited::<GroundTiles>.pipe(offer_ground_tiles));
}

fn offer_ground_tiles(
    In(due): In<Vec<Entity>>,
    mut maps: Query<(Entity, Option<Ref<GroundTiles>>, &mut Marked)>,
    names: Names,
) {
    for entity in due {
        let Ok((entity, map, mut marked)) = maps.get_mut(entity) else { continue };
        let Some(map) = map else {
            Marked::withdraw::<GroundTiles>(&mut marked);
            continue;
        };
        if map.is_changed() || marked.offer_of::<GroundTiles>().is_none() {
            let layout = layout_of_rows(map.tiles.len(), map.columns, map.tile_size);
            offer_tiles::<GroundTiles>(
                &mut marked,
                layout,
                || names.of(entity),
                |grid, _| {
                    for (y, row) in (0..).zip(map.tiles.chunks(map.columns)) {
                        grid.set(uvec2(0, y), row.iter().map(|&shape| Tile { shape, ..default() }));
                    }
                },
            );
        }
    }
}

/// The layout of `count` tiles in rows of `columns`, centred on their entity.
pub(crate) fn layout_of_rows(
    count: usize,
    columns: usize,
    tile_size: Vec2,
) -> Result<TileLayout, TilesError> {
    if count == 0 || !count.is_multiple_of(columns) {
        return Err(TilesError::Ragged(count, columns));
    }
    TileLayout::centred(uvec2(columns as u32, (count / columns) as u32), tile_size)
}

/// Offers the map of the component `K`, which `edit` brings up to date.
///
/// `edit` is given the grid that is on offer, or else an empty one and `true`.
pub(crate) fn offer_tiles<K: Component>(
    marked: &mut Mut<Marked>,
    layout: Result<TileLayout, TilesError>,
    name: impl Fn() -> String,
    edit: impl FnOnce(&mut TileGrid, bool),
) {
    let Ok(layout) = layout else {
        return offer_or_warn::<K>(marked, layout.map(TileGrid::empty), name);
    };
    let offered = marked.offer_of::<K>().flatten().and_then(|it| it.downcast_ref::<TileGrid>());
    let offered = offered.filter(|it| it.layout == layout);
    let mut grid = offered.cloned().unwrap_or_else(|| TileGrid::empty(layout));
    let was_warned = grid.had_bad_slope;
    edit(&mut grid, offered.is_none());
    if grid.had_bad_slope && !was_warned {
        warn!(
            "Leaving out tiles of the ground {}: a slope's height is not within 0 to 1. \
             Give `left` and `right` as shares of a tile's height.",
            name()
        );
    }
    if grid.find_edges() || offered.is_none() {
        offer_or_warn::<K>(marked, Ok::<_, TilesError>(grid), name);
    }
}
