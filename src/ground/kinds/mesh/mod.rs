//! Triangle meshes as ground.

mod cache;
mod chart;
mod read;
mod shape;
mod weld;

pub(super) use cache::{FromTriangles, add_kind};
pub(crate) use chart::{Chart, Hint, View};
pub use read::MAX_TRIANGLES;
pub(super) use read::Triangles;
pub(crate) use shape::MeshShape;
