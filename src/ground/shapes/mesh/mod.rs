//! Triangle meshes as ground.

mod adjacency;
mod ceilings;
mod projected_grid;
mod shape;
mod triangles;
mod weld;

pub(crate) use adjacency::Adjacency;
pub(crate) use projected_grid::{GridProjection, ProjectedGrid};
pub(crate) use shape::MeshShape;
pub(crate) use triangles::{FromTriangles, Triangles};
