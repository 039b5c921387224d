//! Tiles, as a game describes them.

use std::collections::BTreeMap;

use bevy::prelude::*;

/// The ground in one tile.
///
/// As a component on a tile entity of bevy_ecs_tilemap (feature `ecs_tilemap`), it is that tile's shape, and wins
/// over [`TileShapes`]. The map then needs none.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum TileShape {
    /// None. The default.
    #[default]
    Empty,
    /// The whole tile.
    Solid,
    /// Only its top edge.
    Platform,
    /// Solid up to a straight line. A tile with a height outside `0..=1` is left empty, with a warning.
    Slope {
        /// The height at its left side, as a share of the tile's.
        left: f32,
        /// The height at its right side, as a share of the tile's.
        right: f32,
    },
}

/// 2D ground from a grid of tiles, centred on its entity, with row 0 at the bottom. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// Only the outside of a solid is ground, so an entity that is spawned inside one finds its top.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// let ramp = TileShape::Slope { left: 0.0, right: 1.0 };
/// let mut hill = GroundTiles::new(2, vec![ramp, TileShape::Solid], Vec2::splat(16.0));
/// hill.tiles[1] = TileShape::Platform;
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct GroundTiles {
    /// How many tiles make a row. At least 1. Default: `1`.
    pub columns: usize,
    /// Row after row, from the bottom. An edit wakes only the entities near it. Default: one empty tile.
    pub tiles: Vec<TileShape>,
    /// The width and height of a tile, in local units. Default: `Vec2::ONE`.
    pub tile_size: Vec2,
}

impl Default for GroundTiles {
    fn default() -> Self {
        Self::new(1, vec![TileShape::Empty], Vec2::ONE)
    }
}

impl GroundTiles {
    /// A grid of `tiles`, row after row from the bottom, with `columns` to a row.
    #[must_use]
    pub const fn new(columns: usize, tiles: Vec<TileShape>, tile_size: Vec2) -> Self {
        Self { columns, tiles, tile_size }
    }
}

/// Makes a tile map ground, by giving a shape to each picture of its tile set. Put it under an
/// [`AlignSurface`](crate::AlignSurface), beside Bevy's `TilemapChunk` (feature `tilemap`) or on a map of
/// bevy_ecs_tilemap (feature `ecs_tilemap`). On an ancestor, it serves each map below that has none of its own,
/// whenever that is spawned.
///
/// Flips and edits of the tiles are followed. A tile that is hidden is ground all the same.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct TileShapes {
    /// By index in the tile set. A picture that is not listed is empty. Default: none.
    pub shapes: BTreeMap<u32, TileShape>,
}

impl TileShapes {
    /// The shape of each picture, by its index in the tile set.
    #[must_use]
    pub fn new(shapes: impl IntoIterator<Item = (u32, TileShape)>) -> Self {
        Self { shapes: shapes.into_iter().collect() }
    }

    #[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
    pub(crate) fn of(&self, index: u32) -> TileShape {
        self.shapes.get(&index).copied().unwrap_or_default()
    }
}
