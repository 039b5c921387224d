//! The quads that Bevy adds to draw a decal, a sprite or a tile map. They are not what is seen.

use core::any::TypeId;

use bevy::{
    ecs::{archetype::Archetypes, component::Components, entity::Entities, system::SystemParam},
    prelude::*,
};

use crate::compat::SPRITE_WITH_MESH;

/// On an entity whose mesh the plugin makes from the ground. Like Bevy's quads, that is no part of a model. It is
/// ground only if its owner has an `AlignSurface`, and not for a mark farther up.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Generated {
    /// The entity that has asked for the mesh, if that is another.
    pub owner: Option<Entity>,
}

/// Tells which meshes are Bevy's own quads, or are [`Generated`].
#[derive(SystemParam)]
pub(crate) struct BuiltInMeshes<'w, 's> {
    entities: &'w Entities,
    archetypes: &'w Archetypes,
    components: &'w Components,
    owners: Local<'s, QuadOwners>,
}

impl BuiltInMeshes<'_, '_> {
    /// Whether Bevy or the plugin gave this entity its mesh component `M`.
    pub fn contains<M: Component>(&self, entity: Entity) -> bool {
        let Ok(location) = self.entities.get_spawned(entity) else { return false };
        let archetype = &self.archetypes[location.archetype_id];
        let owners = self.owners.0.iter().filter(|it| it.mesh == TypeId::of::<M>());
        let owners = owners.map(|it| it.owner).chain([TypeId::of::<Generated>()]);
        owners.filter_map(|it| self.components.get_id(it)).any(|id| archetype.contains(id))
    }
}

/// The components that bring a quad. They are found in the type registry by name, since to depend on
/// their crates would bring the renderer into every game.
struct QuadOwners(Vec<QuadOwner>);

struct QuadOwner {
    owner: TypeId,
    /// `Mesh2d` or `Mesh3d`.
    mesh: TypeId,
}

impl FromWorld for QuadOwners {
    fn from_world(world: &mut World) -> Self {
        let registry = world.get_resource::<AppTypeRegistry>().cloned().unwrap_or_default();
        let owner = |registration: &bevy::reflect::TypeRegistration| {
            let mesh = quad_of(registration.type_info().type_path())?;
            Some(QuadOwner { owner: registration.type_id(), mesh })
        };
        Self(registry.read().iter().filter_map(owner).collect())
    }
}

/// The mesh component that Bevy adds beside the component with this type path.
///
/// Their materials count too: those are registered even without `reflect_auto_register`.
fn quad_of(path: &str) -> Option<TypeId> {
    let name = path.rsplit("::").next()?.trim_end_matches('>');
    match (path.split("::").next()?, name) {
        ("bevy_pbr", "ForwardDecal" | "ForwardDecalMaterialExt") => Some(TypeId::of::<Mesh3d>()),
        ("bevy_sprite", SPRITE_WITH_MESH)
        | (
            "bevy_sprite_render",
            "TilemapChunk" | "TilemapChunkMaterial" | "SpriteMaterial" | "SpriteMeshMaterial",
        ) => Some(TypeId::of::<Mesh2d>()),
        _ => None,
    }
}
