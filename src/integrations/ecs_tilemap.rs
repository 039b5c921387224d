//! The maps of bevy_ecs_tilemap as ground.
//!
//! Each tile is an entity, and an edit of one does not touch its map. A tile counts where its `TilePos` says,
//! as it is drawn, whatever the map's `TileStorage` holds.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use bevy_ecs_tilemap::prelude::{
    TileFlip, TilePos, TileTextureIndex, TilemapAnchor, TilemapGridSize, TilemapId, TilemapSize,
    TilemapTileSize, TilemapType,
};

use crate::ground::{
    Flip, Marked, Tile, TileGrid, TileLayout, TileShapes, TilesError, add_offers, every,
    offer_tiles,
};
use crate::{compat::OnRemove, report::Names, ticks::ChangedEntities};

pub(crate) fn build(app: &mut App) {
    add_offers::<TilemapSize, _>(app, every::<TilemapSize>.pipe(offer_maps));
    app.init_resource::<PlacedTiles>().add_observer(
        |event: OnRemove<(TilePos, TilemapId, TileTextureIndex, TileFlip)>,
         mut placed: ResMut<PlacedTiles>| {
            if placed.places.contains_key(&event.entity) {
                placed.stripped.push(event.entity);
            }
        },
    );
}

/// Where each tile was when it was last read, so that its place can be emptied when it moves or goes.
#[derive(Resource, Default)]
struct PlacedTiles {
    /// The map and the position of each tile.
    places: EntityHashMap<(Entity, UVec2)>,
    /// The tiles that have lost a component since.
    stripped: Vec<Entity>,
}

type Map = (
    Ref<'static, TileShapes>,
    &'static TilemapSize,
    &'static TilemapGridSize,
    &'static TilemapTileSize,
    &'static TilemapType,
    Option<&'static TilemapAnchor>,
);
type TileParts = (
    Entity,
    &'static TilemapId,
    &'static TilePos,
    &'static TileTextureIndex,
    Option<&'static TileFlip>,
);

fn offer_maps(
    In(due): In<Vec<Entity>>,
    mut maps: Query<(Entity, Option<Map>, &mut Marked)>,
    tiles: Query<TileParts>,
    edited: (
        ChangedEntities<TilePos>,
        ChangedEntities<TileTextureIndex>,
        ChangedEntities<TileFlip>,
        ChangedEntities<TilemapId>,
    ),
    mut placed: ResMut<PlacedTiles>,
    names: Names,
) {
    let mut due_tiles: EntityHashSet = placed.stripped.drain(..).collect();
    if due.iter().any(|&map| maps.get(map).is_ok_and(|it| it.1.is_some())) {
        edited.0.for_each(|tile, _| _ = due_tiles.insert(tile));
        edited.1.for_each(|tile, _| _ = due_tiles.insert(tile));
        edited.2.for_each(|tile, _| _ = due_tiles.insert(tile));
        edited.3.for_each(|tile, _| _ = due_tiles.insert(tile));
    }
    // For each map, the places that tiles have left and the tiles to read again.
    let mut edits = EntityHashMap::<(Vec<UVec2>, Vec<Entity>)>::new();
    for tile in due_tiles {
        placed
            .places
            .remove(&tile)
            .into_iter()
            .for_each(|(map, at)| edits.entry(map).or_default().0.push(at));
        tiles
            .get(tile)
            .into_iter()
            .for_each(|(_, map, ..)| edits.entry(map.0).or_default().1.push(tile));
    }

    for entity in due {
        let Ok((entity, map, mut marked)) = maps.get_mut(entity) else { continue };
        let Some((shapes, size, grid_size, tile_size, kind, anchor)) = map else {
            Marked::withdraw::<TilemapSize>(&mut marked);
            continue;
        };
        let layout = match kind {
            TilemapType::Square => TileLayout::centred(uvec2(size.x, size.y), grid_size.into())
                .map(|layout| {
                    let middle_of_first = anchor
                        .copied()
                        .unwrap_or_default()
                        .as_offset(size, grid_size, tile_size, kind);
                    TileLayout { corner: middle_of_first - layout.tile_size / 2.0, ..layout }
                }),
            _ => Err(TilesError::NotSquare),
        };
        let offered = marked
            .offer_of::<TilemapSize>()
            .map(|it| it.and_then(|it| Some(it.downcast_ref::<TileGrid>()?.layout)));
        if !shapes.is_changed()
            && !edits.contains_key(&entity)
            && offered == Some(layout.as_ref().ok().copied())
        {
            continue;
        }
        let (left, changed) = edits.remove(&entity).unwrap_or_default();
        offer_tiles::<TilemapSize>(
            &mut marked,
            layout,
            || names.of(entity),
            |grid, is_new| {
                left.into_iter().for_each(|at| grid.set(at, [Tile::default()]));
                let read = |(tile, _, at, index, flip): (
                    Entity,
                    &TilemapId,
                    &TilePos,
                    &TileTextureIndex,
                    Option<&TileFlip>,
                )| {
                    let flip = flip
                        .map(|it| Flip { x: it.x, y: it.y, diagonal: it.d })
                        .unwrap_or_default();
                    grid.set(at.into(), [Tile { shape: shapes.of(index.0), flip }]);
                    placed.places.insert(tile, (entity, at.into()));
                };
                match is_new || shapes.is_changed() {
                    true => tiles.iter().filter(|it| it.1.0 == entity).for_each(read),
                    false => changed.into_iter().filter_map(|it| tiles.get(it).ok()).for_each(read),
                }
            },
        );
    }
}
