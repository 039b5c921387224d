//! What the game has asked of one drape, read from its components.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, system::SystemParam},
    math::Affine3A,
    prelude::*,
};
use smallvec::SmallVec;

use crate::drape::model::{DrapeModel, ModelMeshes, Undraped};
use crate::drape::{component::Drape, path::DrapePath, site::Settings};
use crate::world::hierarchy::with_ancestors;

#[derive(Clone, PartialEq)]
pub(super) struct Recipe {
    pub settings: Settings,
    pub nodes: SmallVec<[Node; 1]>,
    pub path: Option<DrapePath>,
    /// See [`ModelMeshes::takeovers`].
    takeovers: u32,
}

/// An entity that has a source.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Node {
    pub entity: Entity,
    pub mesh: AssetId<Mesh>,
    /// From its space to that of the drape's entity.
    pub to_root: Affine3A,
}

#[derive(QueryData)]
struct Root {
    drape: Option<&'static Drape>,
    model: Option<(&'static DrapeModel, &'static ModelMeshes)>,
    path: Option<&'static DrapePath>,
}

#[derive(SystemParam)]
pub(crate) struct Recipes<'w, 's> {
    roots: Query<'w, 's, Root>,
    undraped: Query<'w, 's, &'static Undraped, Allow<Disabled>>,
    transforms: Query<'w, 's, &'static Transform, Allow<Disabled>>,
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
}

impl Recipes<'_, '_> {
    /// An entity that has both a `Drape` and a `DrapeModel` goes by the settings of the model.
    pub(super) fn of(&self, root: Entity) -> Option<Recipe> {
        let RootItem { drape, model, path } = self.roots.get(root).ok()?;
        let settings = match (model, drape) {
            (Some((&DrapeModel { offset, layers, reach }, _)), _)
            | (None, Some(&Drape { offset, layers, reach, .. })) => {
                Settings { offset, layers, reach }
            }
            (None, None) => return None,
        };
        let mut nodes = SmallVec::new();
        if let Some(drape) = drape {
            nodes.push(Node { entity: root, mesh: drape.mesh.id(), to_root: Affine3A::IDENTITY });
        }
        if let Some((_, meshes)) = model {
            nodes.extend(meshes.nodes.iter().filter_map(|&node| self.node(node, root)));
        }
        let takeovers = model.map_or(0, |(_, meshes)| meshes.takeovers);
        Some(Recipe { settings, nodes, path: path.cloned(), takeovers })
    }

    fn node(&self, entity: Entity, root: Entity) -> Option<Node> {
        let mut to_root = Affine3A::IDENTITY;
        for transform in self.way_up(entity, root).filter_map(|node| self.transforms.get(node).ok())
        {
            to_root = transform.compute_affine() * to_root;
        }
        Some(Node { entity, mesh: self.undraped.get(entity).ok()?.mesh.id(), to_root })
    }

    /// A `node` and its ancestors, short of the `root`.
    pub(super) fn way_up(&self, node: Entity, root: Entity) -> impl Iterator<Item = Entity> {
        with_ancestors(node, |child| self.parents.get(child).ok())
            .take_while(move |&entity| entity != root)
    }

    /// The meshes of a model that are left as they are.
    pub(super) fn deformed(&self, root: Entity) -> &[Entity] {
        let model = self.roots.get(root).ok().and_then(|root| root.model);
        model.map_or(&[], |(_, meshes)| &meshes.deformed)
    }
}
