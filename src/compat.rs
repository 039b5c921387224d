//! All that differs between the two Bevys. The package in `bevy-0.20/` sets `bevy_0_20`.

use bevy::ecs::{schedule::ScheduleConfigs, system::ScheduleSystem};
pub(crate) use version::*;

type Systems = ScheduleConfigs<ScheduleSystem>;

#[cfg(not(bevy_0_20))]
mod version {
    pub(crate) use bevy::math::bounding;
    use bevy::{
        camera::primitives::{Aabb, MeshAabb},
        prelude::*,
    };

    use super::Systems;

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;

    /// Lets a system run before or after those of Bevy that mark meshes as changed with their assets.
    pub(crate) fn beside_mesh_marks(system: Systems) -> Systems {
        system.ambiguous_with(bevy::mesh::mark_3d_meshes_as_changed_if_their_assets_changed)
    }

    /// Also that of a mesh whose vertices have gone to the GPU.
    pub(crate) fn aabb_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.compute_aabb()
    }

    /// The items of an `iter_many`, without the entities that do not match.
    #[cfg(feature = "panel")]
    pub(crate) fn matching<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        items
    }
}

#[cfg(bevy_0_20)]
mod version {
    pub(crate) use bevy::shape as bounding;
    use bevy::{
        camera::primitives::{Aabb, MeshAabb},
        prelude::*,
    };

    use super::Systems;

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;

    /// Lets a system run before or after those of Bevy that mark meshes as changed with their assets.
    pub(crate) fn beside_mesh_marks(system: Systems) -> Systems {
        system
            .ambiguous_with(bevy::mesh::mark_2d_meshes_as_changed_if_their_assets_changed)
            .ambiguous_with(bevy::mesh::mark_3d_meshes_as_changed_if_their_assets_changed)
    }

    /// Also that of a mesh whose vertices have gone to the GPU.
    pub(crate) fn aabb_of(mesh: &Mesh) -> Option<Aabb> {
        mesh.get_aabb()
    }

    /// The items of an `iter_many`, without the entities that do not match.
    #[cfg(feature = "panel")]
    pub(crate) fn matching<T, E>(
        items: impl Iterator<Item = Result<T, E>>,
    ) -> impl Iterator<Item = T> {
        items.flatten()
    }
}
