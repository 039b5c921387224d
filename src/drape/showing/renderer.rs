//! Giving an entity a mesh and taking it away, in a way that Bevy's renderer follows.

use core::any::TypeId;

use bevy::{
    camera::{primitives::Aabb, visibility::VisibilityClass},
    prelude::*,
};

/// A command that gives an entity a mesh. With no `aabb`, Bevy works one out.
pub(crate) fn show(mesh: Handle<Mesh>, aabb: Option<Aabb>) -> impl EntityCommand<Out = ()> {
    move |mut entity: EntityWorldMut| {
        match aabb {
            Some(aabb) => entity.insert((Mesh3d(mesh), aabb)),
            None => entity.insert(Mesh3d(mesh)).remove::<Aabb>(),
        };
        // The renderer forgets the material of an entity that loses its `Mesh3d`. It reads that again only when
        // `ViewVisibility` changes, which it does not for an entity that has stayed in view.
        if let Some(mut visibility) = entity.get_mut::<ViewVisibility>() {
            visibility.set_changed();
        }
    }
}

/// A command that takes an entity's mesh away.
pub(crate) fn hide(mut entity: EntityWorldMut) {
    entity.remove::<(Mesh3d, Aabb)>();
    // Bevy adds an entry whenever `Mesh3d` is added, and removes none. An entity with a stale entry is listed
    // as a mesh to draw, and one with two is listed twice.
    if let Some(mut classes) = entity.get_mut::<VisibilityClass>() {
        classes.retain(|class| *class != TypeId::of::<Mesh3d>());
    }
}
