//! The maps of bevy_ecs_tilemap as ground.
//!
//! Each tile is an entity, and an edit of one does not touch its map. A tile counts where its `TilePos` says,
//! as it is drawn, whatever the map's `TileStorage` holds.

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        query::QueryData,
        system::SystemParam,
    },
    prelude::*,
};
use bevy_ecs_tilemap::prelude::{
    TileFlip, TilePos, TileTextureIndex, TilemapAnchor, TilemapGridSize, TilemapId, TilemapSize,
    TilemapTileSize, TilemapType,
};

use super::ldtk::FirstCorner;
use crate::ground::{
    Flip, Marked, ShapeFinder, Tile, TileGrid, TileLayout, TileShape, TilesError, add_offers,
    every, offer_tiles,
};
use crate::world::warn_once::{WarnOnce, Warning};
use crate::{
    compat::OnRemove,
    world::{names::Names, ticks::ChangedEntities},
};

pub(crate) fn build(app: &mut App) {
    add_offers::<TilemapSize, _>(app, every::<TilemapSize>.pipe(offer_maps));
    app.init_resource::<PlacedTiles>().add_observer(
        |event: OnRemove<(TilePos, TilemapId, TileTextureIndex, TileFlip, TileShape)>,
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

#[derive(QueryData)]
struct Map {
    size: &'static TilemapSize,
    grid_size: &'static TilemapGridSize,
    tile_size: &'static TilemapTileSize,
    kind: &'static TilemapType,
    anchor: Option<&'static TilemapAnchor>,
    first_corner: Option<&'static FirstCorner>,
}

impl MapItem<'_, '_> {
    fn layout(&self) -> Result<TileLayout, TilesError> {
        let Self { size, grid_size, tile_size, kind, anchor, first_corner } = *self;
        if *kind != TilemapType::Square {
            return Err(TilesError::NotSquare);
        }
        let layout = TileLayout::centred(uvec2(size.x, size.y), grid_size.into())?;
        let middle_of_first =
            anchor.copied().unwrap_or_default().as_offset(size, grid_size, tile_size, kind);
        let corner = first_corner.map_or(middle_of_first - layout.tile_size / 2.0, |it| it.0);
        Ok(TileLayout { corner, ..layout })
    }
}

#[derive(QueryData)]
struct TileParts {
    entity: Entity,
    map: &'static TilemapId,
    at: &'static TilePos,
    index: Option<&'static TileTextureIndex>,
    flip: Option<&'static TileFlip>,
    shape: Option<&'static TileShape>,
}

/// The places of a map that tiles have left, and its tiles that must be read again.
#[derive(Default)]
struct MapEdits {
    left: Vec<UVec2>,
    changed: Vec<Entity>,
}

#[derive(SystemParam)]
struct Tiles<'w, 's> {
    all: Query<'w, 's, TileParts>,
    shaped: Query<'w, 's, &'static TilemapId, With<TileShape>>,
    edited: (
        ChangedEntities<'w, 's, TilePos>,
        ChangedEntities<'w, 's, TileTextureIndex>,
        ChangedEntities<'w, 's, TileFlip>,
        ChangedEntities<'w, 's, TilemapId>,
        ChangedEntities<'w, 's, TileShape>,
    ),
    placed: ResMut<'w, PlacedTiles>,
}

impl Tiles<'_, '_> {
    /// By map. A game with no shapes at all is spared the search.
    fn edits(&mut self, has_shapes: bool) -> EntityHashMap<MapEdits> {
        let mut due: EntityHashSet = self.placed.stripped.drain(..).collect();
        if has_shapes || !self.shaped.is_empty() {
            self.edited.0.for_each(|tile, _| _ = due.insert(tile));
            self.edited.1.for_each(|tile, _| _ = due.insert(tile));
            self.edited.2.for_each(|tile, _| _ = due.insert(tile));
            self.edited.3.for_each(|tile, _| _ = due.insert(tile));
            self.edited.4.for_each(|tile, _| _ = due.insert(tile));
        }
        let mut edits = EntityHashMap::<MapEdits>::new();
        for tile in due {
            if let Some((map, at)) = self.placed.places.remove(&tile) {
                edits.entry(map).or_default().left.push(at);
            }
            if let Ok(parts) = self.all.get(tile) {
                edits.entry(parts.map.0).or_default().changed.push(tile);
            }
        }
        edits
    }

    fn any_is_shaped(&self, edits: &MapEdits) -> bool {
        edits.changed.iter().any(|&it| self.shaped.contains(it))
    }
}

/// An entity that has tiles, and none of the components that say where they are.
#[derive(Clone, Copy, PartialEq)]
struct NoLayout;

impl Warning for NoLayout {
    fn message(&self, who: &str) -> String {
        format!(
            "Not using {who} as ground: it has tiles, but no size, grid or type. Give it a TilemapBundle. \
             bevy_ecs_tiled does that only with its feature `render`. Without that, use its colliders."
        )
    }
}

fn offer_maps(
    In(due): In<Vec<Entity>>,
    mut maps: Query<(Option<Map>, &mut Marked)>,
    mut tiles: Tiles,
    mut finder: ShapeFinder,
    names: Names,
    mut warnings: WarnOnce<NoLayout>,
) {
    let mut edits = tiles.edits(!finder.all.is_empty());
    for (&entity, edits) in edits.iter().filter(|it| matches!(maps.get(*it.0), Ok((None, _)))) {
        let has_shapes = finder.find(entity).0.is_some() || tiles.any_is_shaped(edits);
        finder.forget(entity);
        if has_shapes && !edits.changed.is_empty() {
            warnings.for_the_game(vec![(entity, NoLayout)]);
        }
    }

    for entity in due {
        let Ok((Some(map), mut marked)) = maps.get_mut(entity) else {
            maps.get_mut(entity)
                .into_iter()
                .for_each(|mut it| Marked::withdraw::<TilemapSize>(&mut it.1));
            finder.forget(entity);
            continue;
        };
        let (edits, (shapes, has_new_shapes)) = (edits.remove(&entity), finder.find(entity));
        let offered = (marked.offer_of::<TilemapSize>())
            .map(|it| it.and_then(|it| Some(it.downcast_ref::<TileGrid>()?.layout)));
        let is_ground = shapes.is_some()
            || match has_new_shapes {
                true => tiles.shaped.iter().any(|it| it.0 == entity),
                false => {
                    offered.is_some() || edits.as_ref().is_some_and(|it| tiles.any_is_shaped(it))
                }
            };
        if !is_ground {
            Marked::withdraw::<TilemapSize>(&mut marked);
            continue;
        }
        let layout = map.layout();
        if !has_new_shapes && edits.is_none() && offered == Some(layout.as_ref().ok().copied()) {
            continue;
        }
        let (MapEdits { left, changed }, Tiles { all, placed, .. }) =
            (edits.unwrap_or_default(), &mut tiles);
        offer_tiles::<TilemapSize>(
            &mut marked,
            layout,
            || names.of(entity),
            |grid, is_new| {
                left.into_iter().for_each(|at| grid.set(at, [Tile::default()]));
                let read = |tile: TilePartsItem| {
                    let flip = tile.flip.map(|it| Flip { x: it.x, y: it.y, diagonal: it.d });
                    let shape = tile.shape.copied().or_else(|| Some(shapes?.of(tile.index?.0)));
                    grid.set(
                        tile.at.into(),
                        [Tile { shape: shape.unwrap_or_default(), flip: flip.unwrap_or_default() }],
                    );
                    placed.places.insert(tile.entity, (entity, tile.at.into()));
                };
                match is_new || has_new_shapes {
                    true => all.iter().filter(|it| it.map.0 == entity).for_each(read),
                    false => changed.into_iter().filter_map(|it| all.get(it).ok()).for_each(read),
                }
            },
        );
    }
}
