//! Nodes that cease to be wheels go back to where they were modelled.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::components::{Assembly, GroundWheel};
use crate::compat::{OnDiscard, OnRemove};
use crate::model::Articulated;

type Nodes<'w, 's> =
    Query<'w, 's, (&'static mut Transform, &'static mut Articulated), Allow<Disabled>>;

pub(super) fn put_back_wheel(
    event: OnRemove<GroundWheel>,
    mut nodes: Nodes,
    assemblies: Query<&Assembly, Allow<Disabled>>,
    mut commands: Commands,
) {
    put_back(&[event.entity], &mut nodes);
    if let Ok(assembly) = assemblies.get(event.entity) {
        put_back(&assembly.attached, &mut nodes);
    }
    commands.entity(event.entity).try_remove::<Articulated>();
}

pub(super) fn put_back_attached(
    event: OnDiscard<Assembly>,
    mut nodes: Nodes,
    assemblies: Query<&Assembly, Allow<Disabled>>,
) {
    if let Ok(assembly) = assemblies.get(event.entity) {
        put_back(&assembly.attached, &mut nodes);
    }
}

fn put_back(entities: &[Entity], nodes: &mut Nodes) {
    for &entity in entities {
        if let Ok((mut transform, mut node)) = nodes.get_mut(entity) {
            *transform = node.rest_of(&transform);
            *node = Articulated::at(*transform);
        }
    }
}
