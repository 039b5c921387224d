//! Which models have gained, lost or swapped a part.

use core::ops::ControlFlow;

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

#[cfg(feature = "sprite")]
use crate::compat::SpriteMesh;
use crate::schedule::{GroundSystems, UpdateGround};
use crate::world::ticks::ChangedEntities;
use crate::{
    compat::OnRemove,
    settings::AlignToNormal,
    world::{hierarchy::Nearest, rearranged::Rearranged},
};

/// The entities that have lost a mesh or a sprite, or are to be measured again.
#[derive(Resource, Default)]
pub(super) struct Rebuilt(pub Vec<Entity>);

pub(super) fn build(app: &mut App) {
    let clear = |mut rebuilt: ResMut<Rebuilt>| rebuilt.0.clear();
    app.add_systems(UpdateGround, clear.in_set(GroundSystems::Place));
    app.init_resource::<Rebuilt>().add_observer(
        |event: OnRemove<(Mesh3d, Mesh2d)>, mut rebuilt: ResMut<Rebuilt>| {
            rebuilt.0.push(event.entity);
        },
    );
    #[cfg(feature = "sprite")]
    app.add_observer(|it: OnRemove<Sprite>, mut rebuilt: ResMut<Rebuilt>| {
        rebuilt.0.push(it.entity)
    })
    .add_observer(|it: OnRemove<SpriteMesh>, mut rebuilt: ResMut<Rebuilt>| {
        rebuilt.0.push(it.entity)
    });
}

/// Read it in [`GroundSystems::Marks`].
#[derive(SystemParam)]
pub(crate) struct PartEdits<'w, 's> {
    solid: ChangedEntities<'w, 's, Mesh3d>,
    flat: ChangedEntities<'w, 's, Mesh2d>,
    #[cfg(feature = "sprite")]
    sprites: (
        ChangedEntities<'w, 's, Sprite>,
        ChangedEntities<'w, 's, bevy::sprite::Anchor>,
        ChangedEntities<'w, 's, SpriteMesh>,
    ),
    rebuilt: Res<'w, Rebuilt>,
    pub rearranged: Res<'w, Rearranged>,
    owners: Owners<'w, 's>,
}

impl PartEdits<'_, '_> {
    /// Calls `visit` on each entity whose model may have gained, lost or swapped a part, some perhaps twice.
    pub fn for_each_edited(&self, mut visit: impl FnMut(Entity)) {
        let parents =
            self.rearranged.reparented.iter().flat_map(|(_, old_and_new)| old_and_new).flatten();
        for &entity in parents.chain(&self.rearranged.revealed).chain(&self.rebuilt.0) {
            visit(entity);
        }
        self.solid.for_each(|part, _| visit(part));
        self.flat.for_each(|part, _| visit(part));
        #[cfg(feature = "sprite")]
        {
            let (sprites, anchors, sprite_meshes) = &self.sprites;
            sprites.for_each(|part, _| visit(part));
            anchors.for_each(|part, _| visit(part));
            sprite_meshes.for_each(|part, _| visit(part));
        }
    }

    /// Adds the aligned entity that each edit is at or below, some perhaps twice.
    pub fn list_owners(&self, owners: &mut Vec<Entity>) {
        let mut nearest = Nearest::new();
        self.for_each_edited(|part| owners.extend(self.owners.of(part, &mut nearest)));
    }
}

/// Finds the model that an entity is a part of.
#[derive(SystemParam)]
pub(crate) struct Owners<'w, 's> {
    links: Query<'w, 's, (Option<&'static ChildOf>, Has<AlignToNormal>), Allow<Disabled>>,
}

impl Owners<'_, '_> {
    /// The nearest aligned entity at or above `part`.
    pub fn of(&self, part: Entity, nearest: &mut Nearest<Entity>) -> Option<Entity> {
        nearest.find(part, |entity| match self.links.get(entity) {
            Ok((_, true)) => ControlFlow::Break(Some(entity)),
            Ok((Some(child_of), false)) => ControlFlow::Continue(child_of.parent()),
            _ => ControlFlow::Break(None),
        })
    }
}
