//! An engine's rigid bodies and colliders, as the core knows them.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use crate::schedule::{AlignSystems, add_upkeep};
use crate::world::colliders::{Engine, Engines};
use crate::{compat::OnRemove, world::hierarchy::Body};

/// Tells the core the types of an engine's collider and sensor.
pub(crate) fn name_colliders<Collider: Component, Sensor: Component>(app: &mut App) {
    let world = app.world_mut();
    let collider = world.register_component::<Collider>();
    let sensor = world.register_component::<Sensor>();
    world.get_resource_or_init::<Engines>().0.push(Engine { collider, sensor });
}

/// Keeps a [`Body`] on each entity whose rigid body, of an engine's type `B`, moves.
pub(crate) fn mirror_bodies<B: Component>(app: &mut App, body_of: fn(&B) -> Option<Body>) {
    let mirror =
        move |mut commands: Commands,
              bodies: Query<(Entity, &B, Option<&Body>), (Changed<B>, Allow<Disabled>)>| {
            for (entity, rigid_body, mirrored) in &bodies {
                match body_of(rigid_body) {
                    body if body.as_ref() == mirrored => {}
                    Some(body) => drop(commands.entity(entity).try_insert(body)),
                    None => drop(commands.entity(entity).try_remove::<Body>()),
                }
            }
        };
    add_upkeep(app, move || mirror.in_set(AlignSystems::Settings));
    app.add_observer(|event: OnRemove<B>, mut commands: Commands| {
        commands.entity(event.entity).try_remove::<Body>();
    });
}
