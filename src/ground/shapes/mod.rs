//! The shapes that a ray can hit, each in its own local space. None of them knows of the ECS's entities.

mod height;
mod line;
mod mesh;
mod outline;
mod shape;

#[cfg(feature = "image")]
pub(crate) use height::add_images;
#[cfg(feature = "image")]
pub use height::{HeightEncoding, HeightImage, HeightImageTemplate};
pub use height::{HeightFunction, HeightGrid};
pub use line::GroundLine;
pub(crate) use line::{Crossing, Ranking, WALL};
pub(crate) use mesh::{Adjacency, GridProjection, MeshShape, ProjectedGrid, Triangles};
pub use outline::GroundPolyline;
pub(crate) use outline::Outline;
pub use shape::{GroundKind, GroundShape};
