//! Which models have gained, lost or swapped a part.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::ticks::ChangedEntities;
use crate::{compat::OnRemove, hierarchy::MOST_ANCESTORS, settings::AlignToNormal};

/// The entities that have lost a mesh, a sprite or their last child.
#[derive(Resource, Default)]
struct Stripped(Vec<Entity>);

pub(super) fn build(app: &mut App) {
    app.init_resource::<Stripped>().add_observer(
        |event: OnRemove<(Mesh3d, Mesh2d, Children)>, mut stripped: ResMut<Stripped>| {
            stripped.0.push(event.entity);
        },
    );
    #[cfg(feature = "sprite")]
    app.add_observer(|event: OnRemove<Sprite>, mut stripped: ResMut<Stripped>| {
        stripped.0.push(event.entity)
    });
}

#[derive(SystemParam)]
pub(super) struct PartEdits<'w, 's> {
    solid: ChangedEntities<'w, 's, Mesh3d>,
    flat: ChangedEntities<'w, 's, Mesh2d>,
    #[cfg(feature = "sprite")]
    sprites: (ChangedEntities<'w, 's, Sprite>, ChangedEntities<'w, 's, bevy::sprite::Anchor>),
    children: ChangedEntities<'w, 's, Children>,
    stripped: ResMut<'w, Stripped>,
    links: Query<'w, 's, (Option<&'static ChildOf>, Has<AlignToNormal>), Allow<Disabled>>,
}

impl PartEdits<'_, '_> {
    /// Adds the aligned entity that each edit is at or below, some perhaps twice.
    pub fn list_owners(&self, owners: &mut Vec<Entity>) {
        let mut add = |part| owners.extend(self.owner_of(part));
        self.stripped.0.iter().copied().for_each(&mut add);
        self.solid.for_each(|part, _| add(part));
        self.flat.for_each(|part, _| add(part));
        #[cfg(feature = "sprite")]
        self.sprites.0.for_each(|part, _| add(part));
        #[cfg(feature = "sprite")]
        self.sprites.1.for_each(|part, _| add(part));
        self.children.for_each(|part, _| add(part));
    }

    pub fn clear(&mut self) {
        self.stripped.0.clear();
    }

    fn owner_of(&self, mut part: Entity) -> Option<Entity> {
        for _ in 0..MOST_ANCESTORS {
            match self.links.get(part).ok()? {
                (_, true) => return Some(part),
                (child_of, false) => part = child_of?.parent(),
            }
        }
        None
    }
}
