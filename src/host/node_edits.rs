//! Hearing when the game or a clip writes a node that a part reads, without hearing the part's own writes.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::world::ticks::sort_and_dedup;

/// On a node of a model: the part that reads its `Transform`, and may write it.
#[derive(Component, Clone, Copy, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct NodeOf(pub Entity);

/// It has to be in the system that writes the nodes, since a system does not see its own writes as changes.
#[derive(SystemParam)]
pub(crate) struct NodeEdits<'w, 's>(Query<'w, 's, &'static NodeOf, Changed<Transform>>);

impl NodeEdits<'_, '_> {
    /// The parts of which a node was written since the system last ran, in the order of their indices.
    pub fn parts(&self) -> Vec<Entity> {
        let mut parts = Vec::new();
        for &NodeOf(part) in &self.0 {
            // The nodes of one model are mostly in a row.
            if parts.last() != Some(&part) {
                parts.push(part);
            }
        }
        sort_and_dedup(&mut parts);
        parts
    }
}
