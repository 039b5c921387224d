//! Which models have gained, lost or swapped a part.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::ticks::ChangedEntities;
use crate::{
    compat::{OnDiscard, OnInsert, OnRemove},
    hierarchy::MOST_ANCESTORS,
    settings::AlignToNormal,
};

/// The entities that have lost a mesh or a sprite, have gained or lost a child, or are to be measured again.
#[derive(Resource, Default)]
pub(super) struct Rebuilt(pub Vec<Entity>);

pub(super) fn build(app: &mut App) {
    app.init_resource::<Rebuilt>().add_observer(
        |event: OnRemove<(Mesh3d, Mesh2d)>, mut rebuilt: ResMut<Rebuilt>| {
            rebuilt.0.push(event.entity);
        },
    );
    app.add_observer(|event: OnInsert<ChildOf>, mut parents: Parents| parents.note(event.entity))
        .add_observer(|event: OnDiscard<ChildOf>, mut parents: Parents| parents.note(event.entity));
    #[cfg(feature = "sprite")]
    app.add_observer(|event: OnRemove<Sprite>, mut rebuilt: ResMut<Rebuilt>| {
        rebuilt.0.push(event.entity)
    });
}

#[derive(SystemParam)]
struct Parents<'w, 's> {
    links: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    rebuilt: ResMut<'w, Rebuilt>,
}

impl Parents<'_, '_> {
    fn note(&mut self, child: Entity) {
        let parent = self.links.get(child).ok().map(ChildOf::parent);
        let is_new = self.rebuilt.0.last() != parent.as_ref();
        self.rebuilt.0.extend(parent.filter(|_| is_new));
    }
}

#[derive(SystemParam)]
pub(super) struct PartEdits<'w, 's> {
    solid: ChangedEntities<'w, 's, Mesh3d>,
    flat: ChangedEntities<'w, 's, Mesh2d>,
    #[cfg(feature = "sprite")]
    sprites: (ChangedEntities<'w, 's, Sprite>, ChangedEntities<'w, 's, bevy::sprite::Anchor>),
    rebuilt: ResMut<'w, Rebuilt>,
    owners: Owners<'w, 's>,
}

impl PartEdits<'_, '_> {
    /// Adds the aligned entity that each edit is at or below, some perhaps twice.
    pub fn list_owners(&self, owners: &mut Vec<Entity>) {
        let mut add = |part| owners.extend(self.owners.of(part));
        self.rebuilt.0.iter().copied().for_each(&mut add);
        self.solid.for_each(|part, _| add(part));
        self.flat.for_each(|part, _| add(part));
        #[cfg(feature = "sprite")]
        self.sprites.0.for_each(|part, _| add(part));
        #[cfg(feature = "sprite")]
        self.sprites.1.for_each(|part, _| add(part));
    }

    pub fn clear(&mut self) {
        self.rebuilt.0.clear();
    }
}

/// Finds the model that an entity is a part of.
#[derive(SystemParam)]
pub(crate) struct Owners<'w, 's> {
    links: Query<'w, 's, (Option<&'static ChildOf>, Has<AlignToNormal>), Allow<Disabled>>,
}

impl Owners<'_, '_> {
    /// The nearest aligned entity at or above `part`.
    pub fn of(&self, mut part: Entity) -> Option<Entity> {
        for _ in 0..MOST_ANCESTORS {
            match self.links.get(part).ok()? {
                (_, true) => return Some(part),
                (child_of, false) => part = child_of?.parent(),
            }
        }
        None
    }
}
