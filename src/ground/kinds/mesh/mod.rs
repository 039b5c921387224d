//! Triangle meshes as ground.

mod cache;
mod chart;
mod read;
mod shape;

pub(super) use cache::{FromTriangles, add_kind};
pub use read::MAX_TRIANGLES;
pub(super) use read::Triangles;
pub(super) use shape::MeshShape;
