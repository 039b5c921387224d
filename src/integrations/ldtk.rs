//! Where the cells of an LDtk layer are, when its pictures are of another size than its grid.
//!
//! bevy_ecs_ldtk then moves the map so that the pictures are drawn as in the editor, and the map's own cells are
//! no longer the level's. The layer is read by reflection, so that this crate need not depend on that one.

use bevy::{prelude::*, reflect::GetPath};
use bevy_ecs_tilemap::prelude::{TilemapGridSize, TilemapTileSize};

use crate::compat::OnInsert;

/// On a map: the bottom left corner of tile (0, 0), in its local space.
#[derive(Component, Clone, Copy)]
pub(super) struct FirstCorner(pub Vec2);

pub(super) fn build(app: &mut App) {
    app.add_observer(
        |event: OnInsert<TilemapGridSize>,
         sizes: Query<(&TilemapGridSize, &TilemapTileSize)>,
         mut commands: Commands| {
            if sizes
                .get(event.entity)
                .is_ok_and(|(grid, tile)| (grid.x, grid.y) != (tile.x, tile.y))
            {
                commands.entity(event.entity).queue_silenced(|mut map: EntityWorldMut| {
                    first_corner(&map).into_iter().for_each(|it| _ = map.insert(it));
                });
            }
        },
    );
}

fn first_corner(map: &EntityWorldMut) -> Option<FirstCorner> {
    let registry = map.world().get_resource::<AppTypeRegistry>()?.read();
    let layer = registry.get_with_type_path("bevy_ecs_ldtk::components::LayerMetadata")?;
    let layer = layer.data::<ReflectComponent>()?.reflect(map)?;
    let [x, y] = ["px_total_offset_x", "px_total_offset_y"].map(|it| layer.path::<i32>(it).ok());
    // The level's origin is its bottom left corner, and y runs down in LDtk.
    let in_level = ivec2(*x?, -*y?).as_vec2();
    Some(FirstCorner(in_level - map.get::<Transform>()?.translation.xy()))
}
