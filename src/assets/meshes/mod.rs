//! Reading Bevy's meshes, for ground and for models alike.

mod built_in;
mod read;
mod vertex;

use bevy::camera::visibility::VisibilityRange;

pub(crate) use built_in::{BuiltInMeshes, Generated};
pub use read::MAX_TRIANGLES;
pub(crate) use read::{
    MeshError, read_lines, read_normals, read_positions, read_triangle, read_triangles,
    within_limit,
};
pub(crate) use vertex::read_vertex;

/// Whether a mesh with this range is a level of detail that is not drawn close up.
pub(crate) fn is_far_detail(range: Option<&VisibilityRange>) -> bool {
    range.is_some_and(|range| range.start_margin.start > 0.0)
}
