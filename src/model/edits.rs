//! Which models have gained, lost or swapped a part.

use core::ops::{ControlFlow, Deref};

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        entity_disabling::Disabled,
        system::SystemParam,
    },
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
    solid: SwappedMeshes<'w, 's, Mesh3d>,
    flat: SwappedMeshes<'w, 's, Mesh2d>,
    #[cfg(feature = "sprite")]
    sprites: (
        ChangedEntities<'w, 's, Sprite>,
        ChangedEntities<'w, 's, bevy::sprite::Anchor>,
        ChangedEntities<'w, 's, SpriteMesh>,
    ),
    rebuilt: Res<'w, Rebuilt>,
    pub rearranged: Res<'w, Rearranged>,
}

impl PartEdits<'_, '_> {
    /// Calls `visit` on each entity whose model may have gained, lost or swapped a part, some perhaps twice.
    pub fn for_each_edited(&mut self, mut visit: impl FnMut(Entity)) {
        let parents =
            self.rearranged.reparented.iter().flat_map(|(_, old_and_new)| old_and_new).flatten();
        for &entity in parents.chain(&self.rearranged.revealed).chain(&self.rebuilt.0) {
            visit(entity);
        }
        self.solid.for_each(&mut visit);
        self.flat.for_each(&mut visit);
        #[cfg(feature = "sprite")]
        {
            let (sprites, anchors, sprite_meshes) = &self.sprites;
            sprites.for_each(|part, _| visit(part));
            anchors.for_each(|part, _| visit(part));
            sprite_meshes.for_each(|part, _| visit(part));
        }
    }

    /// Call it in a run in which the edits are not read.
    pub fn skip(&mut self) {
        self.solid.last_marked.clear();
        self.flat.last_marked.clear();
    }
}

/// The entities that may have another mesh in their component `M`.
///
/// Bevy marks that component as changed whenever the mesh asset or the material is edited, which for a drape or a
/// glowing lamp is in each frame. An entity that is marked again with the same mesh is left out.
#[derive(SystemParam)]
struct SwappedMeshes<'w, 's, M: Component> {
    marked: ChangedEntities<'w, 's, M>,
    meshes: Query<'w, 's, Ref<'static, M>, Allow<Disabled>>,
    /// Those of the last run that had any.
    last_marked: Local<'s, Vec<(Entity, AssetId<Mesh>)>>,
}

impl<M: Component + Deref<Target = Handle<Mesh>>> SwappedMeshes<'_, '_, M> {
    fn for_each(&mut self, mut visit: impl FnMut(Entity)) {
        let mut marked = Vec::new();
        self.marked.for_each(|entity, mesh| marked.push((entity, mesh.id())));
        if marked.is_empty() {
            return;
        }
        let known: EntityHashMap<_> = self.last_marked.drain(..).collect();
        for &(entity, mesh) in &marked {
            let is_same = known.get(&entity) == Some(&mesh)
                && self.meshes.get(entity).is_ok_and(|mesh| !mesh.is_added());
            if !is_same {
                visit(entity);
            }
        }
        *self.last_marked = marked;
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
        nearest.find(part, |entity| self.step(entity))
    }

    /// The same, unless it is one of the `known` aligned entities, which need no lookup. `known` may only grow while
    /// `nearest` is in use.
    pub fn other_than(
        &self,
        known: &EntityHashSet,
        part: Entity,
        nearest: &mut Nearest<Entity>,
    ) -> Option<Entity> {
        let step = |entity| {
            if known.contains(&entity) { ControlFlow::Break(None) } else { self.step(entity) }
        };
        nearest.find(part, step).filter(|owner| !known.contains(owner))
    }

    fn step(&self, entity: Entity) -> ControlFlow<Option<Entity>, Entity> {
        match self.links.get(entity) {
            Ok((_, true)) => ControlFlow::Break(Some(entity)),
            Ok((Some(child_of), false)) => ControlFlow::Continue(child_of.parent()),
            _ => ControlFlow::Break(None),
        }
    }
}
