//! The kinds of ground. Each turns a component into a [`GroundShape`].

mod broad_phase;
mod changes;
mod ground;
mod kinds;
mod marks;
mod meshes;
mod placement;
mod surface;

use core::any::Any;
use std::sync::Arc;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(crate) use changes::DirtyRegions;
pub(crate) use ground::Ground;
pub use kinds::GroundKindPlugin;
pub(crate) use kinds::offer_or_warn;
pub(crate) use marks::{Marked, Precedence};
pub(crate) use meshes::FromTriangles;
pub(crate) use surface::{Surface, tolerance_at};

#[cfg(feature = "image")]
use crate::ground::shapes::add_images;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
use crate::integrations::ColliderShape;
use crate::{
    ground::shapes::{GroundPolyline, GroundShape, HeightFunction, HeightGrid, MeshShape, Outline},
    schedule::{AlignSystems, GroundSystems, add_upkeep},
};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Ground>();
    marks::watch_hierarchy(app);
    add_upkeep(app, || marks::propagate_marks.in_set(GroundSystems::Marks));
    add_upkeep(app, || placement::place_surfaces.in_set(GroundSystems::Place));
    app.add_systems(schedule, marks::warn_if_nothing_is_marked.in_set(AlignSystems::Ground));
    app.register_type::<HeightGrid>().register_type::<GroundPolyline>().add_plugins((
        GroundKindPlugin::<HeightGrid>::default(),
        GroundKindPlugin::<HeightFunction>::default(),
        GroundKindPlugin::<GroundPolyline>::default(),
    ));
    meshes::add_kind::<Mesh3d, MeshShape>(app);
    meshes::add_kind::<Mesh2d, Outline>(app);
    #[cfg(feature = "image")]
    add_images(app);
}

/// The mesh that a shape is, if it is nothing else.
pub(crate) fn as_mesh(shape: &Arc<dyn GroundShape>) -> Option<Arc<MeshShape>> {
    #[cfg(any(feature = "avian3d", feature = "rapier3d"))]
    if let Some(collider) = shape.downcast_ref::<ColliderShape>() {
        return collider.only_mesh().cloned();
    }
    (shape.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
}
