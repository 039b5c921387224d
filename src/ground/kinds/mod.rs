//! The kinds of ground. Each turns a component into a [`GroundShape`].

mod described;
mod height;
mod mesh;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
mod physics;
mod planar;

use core::any::Any;
use std::sync::Arc;

use bevy::prelude::*;

use super::GroundShape;
pub use described::GroundKindPlugin;
#[cfg(feature = "image")]
pub use height::{HeightEncoding, HeightImage, HeightImageTemplate};
pub use height::{HeightFunction, HeightGrid};
pub(super) use mesh::{Adjacency, Chart, MeshShape, Triangles, View};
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

/// The mesh that a shape is, if it is nothing else.
pub(super) fn as_mesh(shape: &Arc<dyn GroundShape>) -> Option<Arc<MeshShape>> {
    #[cfg(any(feature = "avian3d", feature = "rapier3d"))]
    if let Some(collider) = shape.downcast_ref::<physics::ColliderShape>() {
        return collider.only_mesh().cloned();
    }
    (shape.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
}
