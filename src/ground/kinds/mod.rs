//! The kinds of ground. Each turns a component into a [`GroundShape`](super::GroundShape).

mod described;
mod height;
mod mesh;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
mod physics;
mod planar;

use bevy::prelude::*;

pub use described::GroundKindPlugin;
#[cfg(feature = "image")]
pub use height::HeightImage;
pub use height::{HeightFunction, HeightGrid};
pub(crate) use mesh::Hint;
pub use mesh::MAX_TRIANGLES;
pub(super) use mesh::{Chart, MeshShape, View};
pub use planar::GroundPolyline;

pub(super) fn build(app: &mut App) {
    app.register_type::<HeightGrid>().register_type::<GroundPolyline>().add_plugins((
        GroundKindPlugin::<HeightGrid>::default(),
        GroundKindPlugin::<HeightFunction>::default(),
        GroundKindPlugin::<GroundPolyline>::default(),
    ));
    mesh::add_kind::<Mesh3d, mesh::MeshShape>(app);
    mesh::add_kind::<Mesh2d, planar::Outline>(app);
    #[cfg(feature = "image")]
    height::add_images(app);
}

#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
pub(crate) use physics::build as build_physics;
