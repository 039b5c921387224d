//! Changes that write none of an entity's own components, and yet must wake it.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::compat::{OnInsert, OnRemove};
use crate::hierarchy::{Body, visit_subtree};
use crate::{align::ecs::Sleep, model::ShapeChanged};

pub(crate) fn add_wake_observers(app: &mut App) {
    /// A new parent or body changes everything below it.
    type Links = (ChildOf, Body);

    app.add_observer(|event: OnInsert<Links>, mut all: Subtrees| all.wake(event.entity))
        .add_observer(|event: OnRemove<Links>, mut all: Subtrees| all.wake(event.entity))
        .add_observer(|event: On<ShapeChanged>, mut all: Subtrees| all.wake(event.entity));
}

#[derive(SystemParam)]
struct Subtrees<'w, 's> {
    children: Query<'w, 's, &'static Children, Allow<Disabled>>,
    sleepers: Query<'w, 's, &'static mut Sleep>,
}

impl Subtrees<'_, '_> {
    fn wake(&mut self, root: Entity) {
        visit_subtree(root, &self.children, |entity| {
            if let Ok(mut sleep) = self.sleepers.get_mut(entity) {
                *sleep = Sleep::default();
            }
        });
    }
}
