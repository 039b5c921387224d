//! What a host's model is made of.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use crate::model::{AssetEdits, NodeList, NodeLister, PartEdits, Remeasure};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::world::hierarchy::{visit_subtree, with_ancestors};
use crate::world::ticks::{ChangedEntities, sort_and_dedup};

/// The meshes and sprites at and below an entity. A component whose parts are found in a model requires it.
///
/// The list is made again whenever that of a measured model would be, and on [`Remeasure`]. It is marked as changed
/// only if it then differs, or if an asset that was read from it has changed. So a search can run on that alone.
/// It is up to date after [`GroundSystems::Kinds`].
#[derive(Component, Default, PartialEq, Deref)]
#[component(clone_behavior = Ignore)]
pub(crate) struct ModelNodes(NodeList);

pub(crate) fn build(app: &mut App) {
    let list_nodes = list_edited_models.pipe(list_nodes).run_if(any_with_component::<ModelNodes>);
    app.add_systems(UpdateGround, list_nodes.in_set(GroundSystems::Marks))
        .add_systems(UpdateGround, mark_edited_assets.in_set(GroundSystems::Kinds))
        .add_observer(forget_poses);
}

fn list_edited_models(
    written: ChangedEntities<ModelNodes>,
    mut edits: PartEdits,
    models: Query<(), With<ModelNodes>>,
    parents: Query<&ChildOf, Allow<Disabled>>,
) -> Vec<Entity> {
    let mut due = Vec::new();
    // A list that is new or was forgotten is empty. Any other was written by `list_nodes` in the last run.
    written.for_each(|model, nodes| {
        if nodes.entities.is_empty() {
            due.push(model);
        }
    });
    edits.for_each_edited(|node| {
        let mut ancestors = with_ancestors(node, |child| parents.get(child).ok());
        due.extend(ancestors.find(|&ancestor| models.contains(ancestor)));
    });
    // A model that was disabled has missed its edits, and is among these when it comes back.
    due.extend(edits.rearranged.affected.iter().filter(|&&entity| models.contains(entity)));
    sort_and_dedup(&mut due);
    due
}

fn list_nodes(
    In(due): In<Vec<Entity>>,
    mut models: Query<&mut ModelNodes>,
    mut lister: NodeLister,
) {
    for entity in due {
        if let Ok(mut nodes) = models.get_mut(entity) {
            let listed = lister.list(entity, &nodes);
            nodes.set_if_neq(ModelNodes(listed));
        }
    }
}

fn mark_edited_assets(edits: AssetEdits, mut models: Query<&mut ModelNodes, Allow<Disabled>>) {
    if !edits.is_empty() {
        for mut nodes in models.iter_mut().filter(|nodes| edits.concern(&nodes.parts)) {
            nodes.set_changed();
        }
    }
}

fn forget_poses(
    remeasure: On<Remeasure>,
    mut models: Query<&mut ModelNodes, Allow<Disabled>>,
    children: Query<&Children, Allow<Disabled>>,
) {
    if !models.is_empty() {
        visit_subtree(remeasure.entity, &children, |entity| {
            if let Ok(mut nodes) = models.get_mut(entity) {
                *nodes = default();
            }
        });
    }
}
