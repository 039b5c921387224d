//! Saving entities as a scene, and loading one.

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    world_serialization::{DynamicWorldBuilder, serde::WorldDeserializer},
};
use serde::de::DeserializeSeed;

use super::stage::Stage;

pub fn save(stage: &mut Stage, entities: &[Entity]) -> String {
    let registry = stage.world().resource::<AppTypeRegistry>().clone();
    let registry = registry.read();
    let builder = DynamicWorldBuilder::from_world(stage.app.world(), &registry);
    builder.extract_entities(entities.iter().copied()).build().serialize(&registry).unwrap()
}

pub fn load(stage: &mut Stage, text: &str) {
    let registry = stage.world().resource::<AppTypeRegistry>().clone();
    let mut server = stage.world().resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let scene = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();
    scene.write_to_world(stage.world(), &mut EntityHashMap::new()).unwrap();
}
