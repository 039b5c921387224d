//! The shapes that a ray can hit, each in its own local space. None of them knows of the ECS's entities.

mod compound;
mod height;
mod line;
mod mesh;
mod outline;
mod shape;
mod tiles;
mod triangle_hit;

pub(crate) use compound::{CompoundShape, Parts};
#[cfg(feature = "image")]
pub(crate) use height::has_colour;
pub(crate) use height::{FunctionShape, GridShape, HeightField, Lattice};
#[cfg(feature = "image")]
pub use height::{HeightEncoding, HeightImage, HeightImageTemplate};
pub use height::{HeightFunction, HeightGrid};
pub use line::GroundLine;
pub(crate) use line::{Crossing, Ranking};
pub(crate) use mesh::{
    Adjacency, FromTriangles, GridProjection, MeshShape, ProjectedGrid, Triangles,
};
pub use outline::GroundPolyline;
pub(crate) use outline::Outline;
pub use shape::{GroundKind, GroundShape};
pub(crate) use tiles::{Flip, Tile, TileGrid, TileLayout, TilesError};
pub use tiles::{GroundTiles, TileShape, TileShapes};
pub(crate) use triangle_hit::{LocalRay, TriangleHit};
