//! What the rays hit.
//!
//! Each folder uses only the ones before it:
//!
//! 1. [`index`]: grids and a BVH.
//! 2. [`shapes`]: meshes, height fields and outlines, each in its own space.
//! 3. [`surfaces`]: which entities are ground, where they are, and what changed. It keeps the [`Ground`].
//! 4. [`raycast`]: what a ray hits.

mod index;
mod raycast;
mod shapes;
mod surfaces;

pub(crate) use index::{AabbIndex, Grid, Segment, transformed_box};
pub(crate) use raycast::{
    BATCH, CachedTriangle, ClearFaces, Filter, Hit, Hitx8, PACKETS, Packets, Piece, Ray, RayResult,
    Rayx8, Sides, TriangleCopier,
};
pub(crate) use shapes::Lattice;
#[allow(unused_imports, reason = "for the integrations")]
pub(crate) use shapes::{CompoundShape, Flip, Parts, Tile, TileGrid, TileLayout, TilesError};
pub use shapes::{
    GroundKind, GroundLine, GroundPolyline, GroundShape, GroundTiles, HeightFunction, HeightGrid,
    TileShape, TileShapes,
};
#[cfg(feature = "image")]
pub use shapes::{HeightEncoding, HeightImage, HeightImageTemplate};
pub use surfaces::GroundKindPlugin;
#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
pub(crate) use surfaces::ShapeFinder;
pub(crate) use surfaces::{
    Ancestry, AwaitsSource, Carrier, ChangeCursor, DirtyRegions, Ground, MissingGround, Surface,
    SurfaceFrames, UnderConstruction, UnreadGround, build, tolerance_at,
};
#[allow(unused_imports, reason = "for the integrations")]
pub(crate) use surfaces::{Marked, Precedence, add_offers, every, layout_of_rows, offer_tiles};

/// The rise over run of 75°. What follows the ground takes anything steeper for a sheer drop.
pub(crate) const STEEPEST_SLOPE: f32 = 3.73;
