//! Editing terrain.

mod facets;
mod grid;
mod mesh;
mod normals;
mod placement;

pub(super) use grid::level_grid;
pub(super) use mesh::level_mesh;
