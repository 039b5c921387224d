//! Bevy's `TilemapChunk` as ground.

use bevy::{
    prelude::*,
    sprite_render::{TileData, TilemapChunk, TilemapChunkTileData},
};

use crate::ground::{
    Flip, Marked, ShapeFinder, Tile, add_offers, every, layout_of_rows, offer_tiles,
};
use crate::world::names::Names;

pub(crate) fn build(app: &mut App) {
    add_offers::<TilemapChunk, _>(app, every::<TilemapChunk>.pipe(offer_chunks));
}

fn offer_chunks(
    In(due): In<Vec<Entity>>,
    mut chunks: Query<(
        Entity,
        Option<(Ref<TilemapChunk>, Ref<TilemapChunkTileData>)>,
        &mut Marked,
    )>,
    mut finder: ShapeFinder,
    names: Names,
) {
    for entity in due {
        let Ok((entity, parts, mut marked)) = chunks.get_mut(entity) else {
            finder.forget(entity);
            continue;
        };
        let (Some((chunk, tiles)), (Some(shapes), has_new_shapes)) = (parts, finder.find(entity))
        else {
            Marked::withdraw::<TilemapChunk>(&mut marked);
            continue;
        };
        if !(chunk.is_changed()
            || tiles.is_changed()
            || has_new_shapes
            || marked.offer_of::<TilemapChunk>().is_none())
        {
            continue;
        }
        let tile = |data: &TileData| {
            let turn = data.orientation;
            let flip = Flip { x: turn.mirror_h(), y: turn.mirror_v(), diagonal: turn.mirror_d() };
            Tile { shape: shapes.of(data.tileset_index.into()), flip }
        };
        let columns = chunk.chunk_size.x as usize;
        let layout = layout_of_rows(tiles.len(), columns, chunk.tile_display_size.as_vec2());
        offer_tiles::<TilemapChunk>(
            &mut marked,
            layout,
            || names.of(entity),
            |grid, _| {
                for (y, row) in (0..).zip(tiles.chunks(columns)) {
                    grid.set(
                        uvec2(0, y),
                        row.iter().map(|it| it.as_ref().map(tile).unwrap_or_default()),
                    );
                }
            },
        );
    }
}
