//! The nodes between a vehicle and the meshes of its model, by number.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, system::SystemParam},
    mesh::skinning::SkinnedMesh,
    prelude::*,
};
use smallvec::SmallVec;

use crate::wheels::components::GroundWheels;
use crate::world::hierarchy::with_ancestors;

/// An index into a [`Tree`]. A parent's is less than those of its children.
pub(super) type NodeIndex = usize;

/// The vehicle itself.
pub(super) const ROOT: NodeIndex = 0;

/// It names no entity, so it is equal for vehicles that share a model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Tree {
    /// That of the root is the root.
    pub parents: Vec<NodeIndex>,
    /// For each part, its node or each of its joints. It is empty for a part of another vehicle, such as a trailer.
    pub holders: Vec<SmallVec<[NodeIndex; 1]>>,
}

impl Tree {
    /// A node, then its parent, and so on. The root is left out.
    pub fn path_up(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        core::iter::successors(Some(node), |&child| Some(self.parents[child]))
            .take_while(|&node| node != ROOT)
    }
}

#[derive(SystemParam)]
pub(super) struct Trees<'w, 's> {
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    skins: Query<'w, 's, &'static SkinnedMesh, Allow<Disabled>>,
    vehicles: Query<'w, 's, (), (With<GroundWheels>, Allow<Disabled>)>,
    indices: Local<'s, EntityHashMap<NodeIndex>>,
}

impl Trees<'_, '_> {
    /// The tree of a `vehicle` whose meshes are on the entities `parts`, and the entity of each node.
    pub fn of(&mut self, vehicle: Entity, parts: &[Entity]) -> (Tree, Vec<Entity>) {
        let mut tree = Tree { parents: vec![ROOT], holders: Vec::new() };
        let mut entities = vec![vehicle];
        self.indices.clear();
        self.indices.insert(vehicle, ROOT);
        // Adds a node and its ancestors, unless it is not this vehicle's.
        let mut add = |node: Entity| {
            let mut new = SmallVec::<[Entity; 8]>::new();
            let mut ancestors = with_ancestors(node, |child| self.parents.get(child).ok());
            let mut index = loop {
                let ancestor = ancestors.next()?;
                match self.indices.get(&ancestor) {
                    Some(&known) => break known,
                    None if self.vehicles.contains(ancestor) => return None,
                    None => new.push(ancestor),
                }
            };
            for entity in new.into_iter().rev() {
                tree.parents.push(index);
                index = entities.len();
                entities.push(entity);
                self.indices.insert(entity, index);
            }
            Some(index)
        };
        for &part in parts {
            let holders = match (add(part), self.skins.get(part)) {
                (None, _) => SmallVec::new(),
                (Some(_), Ok(skin)) => {
                    skin.joints.iter().map(|&joint| add(joint).unwrap_or(ROOT)).collect()
                }
                (Some(node), Err(_)) => [node].into(),
            };
            tree.holders.push(holders);
        }
        (tree, entities)
    }
}
