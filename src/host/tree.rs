//! The nodes between the root of a model and its meshes and joints, by number.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, system::SystemParam},
    mesh::skinning::SkinnedMesh,
    prelude::*,
};
use smallvec::SmallVec;

use crate::world::hierarchy::with_ancestors;

/// An index into a [`Tree`]. A parent's is less than those of its children.
pub(crate) type NodeIndex = usize;

/// The vehicle or creature itself.
pub(crate) const ROOT: NodeIndex = 0;

/// It names no entity, so it is equal for entities that share a model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tree {
    /// That of the root is the root.
    pub parents: Vec<NodeIndex>,
    /// For each part, its node or each of its joints. It is empty for a part of another model, such as a trailer.
    /// A joint that is gone, or is not below the root, is given as the root.
    pub holders: Vec<SmallVec<[NodeIndex; 1]>>,
}

impl Tree {
    /// A node, then its parent, and so on. The root is left out.
    pub fn path_up(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        core::iter::successors(Some(node), |&child| Some(self.parents[child]))
            .take_while(|&node| node != ROOT)
    }
}

/// Makes the trees of the entities that have the component `P`. Each ends where another has that component.
#[derive(SystemParam)]
pub(crate) struct Trees<'w, 's, P: Component> {
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    skins: Query<'w, 's, &'static SkinnedMesh, Allow<Disabled>>,
    roots: Query<'w, 's, (), (With<P>, Allow<Disabled>)>,
    indices: Local<'s, EntityHashMap<NodeIndex>>,
}

impl<P: Component> Trees<'_, '_, P> {
    /// The tree of a `root` whose meshes are on the entities `parts`, and the entity of each node.
    pub fn of(&mut self, root: Entity, parts: &[Entity]) -> (Tree, Vec<Entity>) {
        let mut tree = Tree { parents: vec![ROOT], holders: Vec::new() };
        let mut entities = vec![root];
        self.indices.clear();
        self.indices.insert(root, ROOT);
        // Adds a node and its ancestors, unless it is not this root's.
        let mut add = |node: Entity| {
            let mut new = SmallVec::<[Entity; 8]>::new();
            let mut ancestors = with_ancestors(node, |child| self.parents.get(child).ok());
            let mut index = loop {
                let ancestor = ancestors.next()?;
                match self.indices.get(&ancestor) {
                    Some(&known) => break known,
                    None if self.roots.contains(ancestor) => return None,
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
