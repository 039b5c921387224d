//! Naming entities in a message.

use bevy::{ecs::entity_disabling::Disabled, ecs::system::SystemParam, prelude::*};

/// Words an entity for a message.
#[derive(SystemParam)]
pub(crate) struct Names<'w, 's>(Query<'w, 's, &'static Name, Allow<Disabled>>);

impl Names<'_, '_> {
    pub fn of(&self, entity: Entity) -> String {
        match self.0.get(entity) {
            Ok(name) => format!("\"{name}\" ({entity})"),
            Err(_) => format!("entity {entity}"),
        }
    }

    /// The same for one of `count` with the same fault, so that a forest gets one line and not
    /// 100,000.
    pub fn of_many(&self, first: Entity, count: usize) -> String {
        match count {
            0 | 1 => self.of(first),
            _ => format!("{} and {} more", self.of(first), count - 1),
        }
    }
}
