//! Triangle meshes as ground.

mod adjacency;
mod cache;
mod chart;
mod read;
mod shape;
mod weld;

pub(crate) use adjacency::Adjacency;
pub(super) use cache::{FromTriangles, add_kind};
pub(crate) use chart::{Chart, View};
pub(crate) use read::Triangles;
pub(crate) use shape::MeshShape;
