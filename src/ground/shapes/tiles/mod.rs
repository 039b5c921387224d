//! 2D ground from a grid of tiles.

mod components;
mod grid;
mod tile;

pub use components::{GroundTiles, TileShape, TileShapes};
pub(crate) use grid::{TileGrid, TileLayout, TilesError};
pub(crate) use tile::{Flip, Tile};
