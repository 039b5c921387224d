//! All that differs between the two Bevys. The package in `bevy-0.20/` sets `bevy_0_20`.

pub(crate) use version::*;

#[cfg(not(bevy_0_20))]
mod version {
    pub(crate) use bevy::math::bounding;
    use bevy::{
        camera::primitives::{Aabb, MeshAabb},
        prelude::*,
    };

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;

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

    pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
    pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;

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
