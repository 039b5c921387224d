//! Taking over the meshes of a draped model, and giving them back.
//!
//! This runs before the ground is read. Otherwise a model in a marked level would be ground for one run.

use bevy::{
    ecs::{entity::EntityHashSet, entity_disabling::Disabled},
    mesh::skinning::SkinnedMesh,
    prelude::*,
};

use crate::assets::meshes::Generated;
use crate::compat::aabb_of;
use crate::drape::component::{Drape, DrapeRoot};
use crate::drape::showing::{DrapePiece, Shown, clear, has_bevy_component, show};
use crate::world::hierarchy::with_ancestors;
use crate::world::ticks::sort_and_dedup;
use crate::{align::KeptSettings, model::PartEdits, settings::AlignToNormal};

/// On the root of a draped model. It is marked as changed only when it differs.
#[derive(Component, Clone, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct ModelMeshes {
    /// The entities that have an [`Undraped`] mesh.
    pub nodes: Vec<Entity>,
    /// The entities whose meshes cannot be draped, since a skin or morph targets move them.
    pub deformed: Vec<Entity>,
    /// Counts the times that a node was found with a mesh of the game's, which has to be replaced.
    pub takeovers: u32,
}

/// The mesh that an entity of a draped model would have without the plugin.
///
/// Scenes save it, so its name and fields stay.
#[derive(Component, Reflect, Clone, Default)]
#[reflect(Component, Default, Clone)]
#[type_path = "bevy_align"]
pub(crate) struct Undraped {
    pub mesh: Handle<Mesh>,
}

pub(crate) fn take_over_meshes(
    new_models: Query<Entity, (Added<ModelMeshes>, Allow<Disabled>)>,
    mut edits: PartEdits,
    rewritten: Query<(Entity, &Mesh3d, &Shown), (With<Undraped>, Changed<Mesh3d>, Allow<Disabled>)>,
    models: Query<(), (With<ModelMeshes>, Allow<Disabled>)>,
    parents: Query<&ChildOf, Allow<Disabled>>,
    mut commands: Commands,
) {
    let mut due: Vec<Entity> = new_models.iter().collect();
    let mut note_edit = |node: Entity| {
        let ancestors = with_ancestors(node, |child| parents.get(child).ok());
        due.extend(ancestors.filter(|&ancestor| models.contains(ancestor)));
    };
    edits.for_each_edited(&mut note_edit);
    // A game that inserts the same mesh in two runs is not among the edits, though a result has come in between.
    for (node, ..) in rewritten.iter().filter(|(_, mesh, shown)| !shown.is_own(mesh)) {
        note_edit(node);
    }
    edits.rearranged.affected.iter().copied().for_each(note_edit);
    sort_and_dedup(&mut due);
    for root in due {
        commands.queue(move |world: &mut World| list_again(root, world));
    }
}

fn list_again(root: Entity, world: &mut World) {
    let Some(old) = world.get::<ModelMeshes>(root).cloned() else { return };
    let mut new = ModelMeshes { takeovers: old.takeovers, ..default() };
    for node in nodes_with_meshes(root, world) {
        let mut entity = world.entity_mut(node);
        if entity.contains::<SkinnedMesh>() || has_bevy_component(&entity, "MeshMorphWeights") {
            new.deformed.push(node);
            continue;
        }
        new.nodes.push(node);
        if take_over(&mut entity, root) {
            new.takeovers = new.takeovers.wrapping_add(1);
        }
    }
    if new.nodes != old.nodes {
        let kept: EntityHashSet = new.nodes.iter().copied().collect();
        for &node in old.nodes.iter().filter(|&node| !kept.contains(node)) {
            give_back(node, root, world);
        }
    }
    if let Some(mut meshes) = world.get_mut::<ModelMeshes>(root) {
        meshes.set_if_neq(new);
    }
}

fn nodes_with_meshes(root: Entity, world: &World) -> Vec<Entity> {
    let mut nodes = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let Ok(entity) = world.get_entity(node) else { continue };
        let is_apart = entity.contains::<DrapeRoot>()
            || entity.contains::<DrapePiece>()
            || entity.contains::<AlignToNormal>()
            || entity.contains::<KeptSettings>();
        if is_apart && node != root {
            continue;
        }
        let has_mesh = entity.contains::<Mesh3d>() || entity.contains::<Undraped>();
        if has_mesh && !has_lost_mesh(entity) && !entity.contains::<Drape>() {
            nodes.push(node);
        }
        // Everything has one parent, so a cycle can only close at the root.
        let children = entity.get::<Children>().into_iter().flatten();
        pending.extend(children.rev().filter(|&&child| child != root));
    }
    nodes
}

/// Whether the game has removed the result that a node was drawing.
fn has_lost_mesh(node: EntityRef) -> bool {
    !node.contains::<Mesh3d>() && node.get::<Shown>().is_some_and(Shown::has_own)
}

/// Returns whether the entity is new to this `root`, or the game has given it a mesh.
fn take_over(entity: &mut EntityWorldMut, root: Entity) -> bool {
    let owner = entity.get::<Generated>().map(|generated| generated.owner);
    // A clone or a saved scene has the result of the original, and is not marked as generated.
    if let Some(Undraped { mesh }) = entity.get().filter(|_| owner.is_none()).cloned() {
        entity.insert(Mesh3d(mesh));
    }
    let is_result = |mesh: &Mesh3d| entity.get::<Shown>().is_some_and(|shown| shown.is_own(mesh));
    let given = entity.get::<Mesh3d>().filter(|mesh| !is_result(mesh)).cloned();
    let has_news = given.is_some() || owner != Some(Some(root));
    if let Some(Mesh3d(mesh)) = given {
        entity.insert(Undraped { mesh });
    }
    if owner != Some(Some(root)) {
        entity.insert(Generated { owner: Some(root) });
        // The ground looks at a mesh again only when that is marked as changed.
        if let Some(mut mesh) = entity.get_mut::<Mesh3d>() {
            mesh.set_changed();
        }
    }
    has_news
}

/// A command for an entity that has lost its `DrapeModel`.
pub(crate) fn give_back_all(mut root: EntityWorldMut) {
    let Some(meshes) = root.take::<ModelMeshes>() else { return };
    let owner = root.id();
    for node in meshes.nodes {
        root.world_scope(|world| give_back(node, owner, world));
    }
}

/// Does nothing if the node has gone to another root, or is gone.
fn give_back(node: Entity, root: Entity, world: &mut World) {
    let Ok(mut entity) = world.get_entity_mut(node) else { return };
    if entity.get::<Generated>().is_none_or(|generated| generated.owner != Some(root)) {
        return;
    }
    let undraped = entity.take::<Undraped>();
    if entity.contains::<Drape>() {
        entity.insert(Generated::default());
        return;
    }
    entity.remove::<Generated>();
    let Some(Undraped { mesh }) = undraped else { return };
    let aabb =
        entity.world().get_resource::<Assets<Mesh>>().and_then(|all| aabb_of(all.get(&mesh)?));
    let is_wanted = !has_lost_mesh(entity.as_readonly());
    clear(&mut entity);
    if is_wanted {
        show(mesh, aabb).apply(entity);
    }
}
