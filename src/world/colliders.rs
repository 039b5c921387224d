//! Which entities are solid to a physics engine, whichever engine that is.

use bevy::{
    ecs::{archetype::Archetype, component::ComponentId, system::SystemParam},
    prelude::*,
};

/// The components of each engine that is compiled in.
#[derive(Resource, Default)]
pub(crate) struct Engines(pub Vec<Engine>);

pub(crate) struct Engine {
    pub collider: ComponentId,
    /// It makes a collider one that pushes nothing.
    pub sensor: ComponentId,
}

#[derive(SystemParam)]
pub(crate) struct Colliders<'w, 's> {
    engines: Option<Res<'w, Engines>>,
    archetypes: Query<'w, 's, &'static Archetype>,
}

impl Colliders<'_, '_> {
    /// Whether an entity has a collider that is no sensor.
    pub fn is_solid(&self, entity: Entity) -> bool {
        let Some(engines) = &self.engines else { return false };
        let Ok(archetype) = self.archetypes.get(entity) else { return false };
        let is_solid = |engine: &Engine| {
            archetype.contains(engine.collider) && !archetype.contains(engine.sensor)
        };
        engines.0.iter().any(is_solid)
    }
}
