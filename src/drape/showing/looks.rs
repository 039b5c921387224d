//! Giving the pieces of a path the material of their parent, and what else says how that is drawn.
//!
//! Materials belong to the renderer, which this crate does not depend on. So they are known by name.

use core::any::TypeId;

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers, VisibilityRange},
    ecs::{
        change_detection::Tick,
        component::{ComponentId, ComponentInfo},
        entity::EntityCloner,
        entity_disabling::Disabled,
    },
    mesh::MeshTag,
    platform::collections::HashMap,
    prelude::*,
};
use smallvec::SmallVec;

const COPIED_NAMES: [&str; 9] = [
    "MeshMaterial3d",
    "NotShadowCaster",
    "NotShadowReceiver",
    "TransmittedShadowReceiver",
    "Wireframe",
    "NoWireframe",
    "WireframeColor",
    "Pickable",
    "RayCastBackfaces",
];

/// On an entity that has children for pieces.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Looks {
    pieces: Vec<Entity>,
    /// Each component that was copied, and when it had last changed.
    copied: Versions,
    has_new_pieces: bool,
}

type Versions = SmallVec<[(ComponentId, Tick); 2]>;

impl Looks {
    /// A command for an entity that has these `pieces` from now on.
    pub(super) fn share_with(pieces: Vec<Entity>) -> impl EntityCommand<Out = ()> {
        |mut entity: EntityWorldMut| {
            let copied = entity.take::<Self>().map(|old| old.copied).unwrap_or_default();
            entity.insert(Self { pieces, copied, has_new_pieces: true });
        }
    }
}

pub(crate) fn has_pieces(parents: Query<(), (With<Looks>, Allow<Disabled>)>) -> bool {
    !parents.is_empty()
}

pub(crate) fn copy_looks(
    world: &mut World,
    parents: &mut QueryState<(EntityRef, &Looks), Allow<Disabled>>,
    mut is_copied: Local<HashMap<ComponentId, bool>>,
) {
    let mut outdated = Vec::new();
    for (parent, looks) in parents.iter(world) {
        let mut versions = Versions::new();
        for &id in parent.archetype().components() {
            if *is_copied.entry(id).or_insert_with(|| is_look(id, world)) {
                versions.extend(parent.get_change_ticks_by_id(id).map(|ticks| (id, ticks.changed)));
            }
        }
        if looks.has_new_pieces || versions != looks.copied {
            outdated.push((parent.id(), versions));
        }
    }
    for (parent, versions) in outdated {
        copy(parent, versions, world);
    }
}

fn copy(parent: Entity, versions: Versions, world: &mut World) {
    let ids: Vec<ComponentId> = versions.iter().map(|&(id, _)| id).collect();
    let Some(mut looks) = world.get_mut::<Looks>(parent) else { return };
    looks.has_new_pieces = false;
    let earlier = core::mem::replace(&mut looks.copied, versions);
    let lost: Vec<ComponentId> =
        earlier.iter().map(|&(id, _)| id).filter(|id| !ids.contains(id)).collect();
    let pieces = looks.pieces.clone();

    let mut builder = EntityCloner::build_opt_in(world);
    builder.allow_by_ids(ids);
    let mut cloner = builder.finish();
    for piece in pieces {
        if let Ok(mut entity) = world.get_entity_mut(piece) {
            entity.remove_by_ids(&lost);
            cloner.clone_entity(world, parent, piece);
        }
    }
}

fn is_look(id: ComponentId, world: &World) -> bool {
    let known_types = [
        TypeId::of::<RenderLayers>(),
        TypeId::of::<VisibilityRange>(),
        TypeId::of::<NoFrustumCulling>(),
        TypeId::of::<MeshTag>(),
        TypeId::of::<Disabled>(),
    ];
    world.components().get_info(id).is_some_and(|info| {
        info.type_id().is_some_and(|type_id| known_types.contains(&type_id))
            || is_bevys(info, &COPIED_NAMES, world)
    })
}

/// Whether an entity has Bevy's component of this `name`.
pub(crate) fn has_bevy_component(entity: &EntityWorldMut, name: &str) -> bool {
    let world = entity.world();
    let mut infos =
        entity.archetype().components().iter().filter_map(|&id| world.components().get_info(id));
    infos.any(|info| is_bevys(info, &[name], world))
}

/// Whether a component is Bevy's, and has one of these `names` before any `<`. A type that is not registered has
/// a name only with Bevy's feature `debug`.
fn is_bevys(component: &ComponentInfo, names: &[&str], world: &World) -> bool {
    let is_named = |path: &str| {
        let name = path.split('<').next().and_then(|outer| outer.rsplit("::").next());
        path.starts_with("bevy_") && name.is_some_and(|name| names.contains(&name))
    };
    let registered = || {
        let registry = world.get_resource::<AppTypeRegistry>()?.read();
        Some(registry.get(component.type_id()?)?.type_info().type_path())
    };
    registered().map_or_else(|| is_named(&component.name()), is_named)
}
