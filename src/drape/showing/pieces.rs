//! The entity and the mesh asset of each piece.

use bevy::{
    camera::primitives::Aabb,
    ecs::{entity::Entities, entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};
use smallvec::SmallVec;

use super::looks::Looks;
use super::renderer::{hide, show};
use crate::{assets::meshes::Generated, drape::mesh::Bent};

/// On a child that draws a piece of a path.
///
/// Scenes save it, so its name stays.
#[derive(Component, Reflect, Clone, Default)]
#[reflect(Component, Default, Clone)]
#[type_path = "bevy_align"]
#[require(Transform, Visibility)]
pub(crate) struct DrapePiece;

/// On an entity that has a source: how each piece is drawn. `None` for one that has no ground.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Shown(SmallVec<[Option<Drawn>; 1]>);

struct Drawn {
    entity: Entity,
    mesh: Handle<Mesh>,
}

impl Shown {
    /// Whether the mesh is the result that the entity itself draws.
    pub fn is_own(&self, mesh: &Mesh3d) -> bool {
        self.0.first().and_then(Option::as_ref).is_some_and(|first| first.mesh == mesh.0)
    }

    /// Whether the entity itself was given a result to draw.
    pub fn has_own(&self) -> bool {
        matches!(self.0.first(), Some(Some(_)))
    }

    /// The entities that draw the other pieces.
    pub fn children(&self) -> impl Iterator<Item = Entity> {
        self.0.iter().skip(1).flatten().map(|drawn| drawn.entity)
    }
}

/// What becomes of one piece.
#[allow(clippy::large_enum_variant, reason = "each is used at once, and none is stored")]
pub(crate) enum Update {
    Keep,
    Hide,
    Show(Bent),
}

#[derive(SystemParam)]
pub(crate) struct Display<'w, 's> {
    shown: Query<'w, 's, &'static mut Shown, Allow<Disabled>>,
    drawn: Query<'w, 's, (&'static mut Mesh3d, Option<&'static mut Aabb>), Allow<Disabled>>,
    entities: &'w Entities,
    commands: Commands<'w, 's>,
}

impl Display<'_, '_> {
    /// Gives a `node` of the drape `root` as many pieces as there are `updates`.
    pub fn update(
        &mut self,
        node: Entity,
        root: Entity,
        updates: impl Iterator<Item = Update>,
        meshes: &mut Assets<Mesh>,
    ) {
        let old = self.shown.get_mut(node).map(|mut shown| core::mem::take(&mut shown.0));
        let mut old = old.unwrap_or_default().into_iter();
        let mut new = Shown::default();
        let mut has_new_children = false;
        for update in updates {
            let is_first = new.0.is_empty();
            // The game may have despawned a child.
            let last =
                old.next().flatten().filter(|last| self.entities.contains_spawned(last.entity));
            new.0.push(match update {
                Update::Keep => last,
                Update::Hide => {
                    self.discard(last, node);
                    None
                }
                Update::Show(bent) => {
                    let drawn = last.unwrap_or_else(|| {
                        has_new_children |= !is_first;
                        let entity = if is_first { node } else { self.spawn_piece(node, root) };
                        Drawn { entity, mesh: meshes.reserve_handle() }
                    });
                    self.draw(&drawn, bent, meshes);
                    Some(drawn)
                }
            });
        }
        for surplus in old {
            self.discard(surplus, node);
        }
        if !new.has_own() && self.drawn.contains(node) {
            self.commands.entity(node).queue_silenced(hide);
        }
        if has_new_children {
            self.commands.entity(node).queue_silenced(Looks::share_with(new.children().collect()));
        }
        match self.shown.get_mut(node) {
            Ok(mut shown) => *shown = new,
            Err(_) => _ = self.commands.entity(node).try_insert(new),
        }
    }

    fn spawn_piece(&mut self, node: Entity, root: Entity) -> Entity {
        let piece = (Name::new("Drape piece"), DrapePiece, Generated { owner: Some(root) });
        self.commands.spawn((piece, ChildOf(node))).id()
    }

    fn discard(&mut self, drawn: Option<Drawn>, node: Entity) {
        if let Some(child) = drawn.filter(|drawn| drawn.entity != node) {
            self.commands.entity(child.entity).try_despawn();
        }
    }

    fn draw(&mut self, drawn: &Drawn, bent: Bent, meshes: &mut Assets<Mesh>) {
        // The handle is strong, so its id cannot have lapsed.
        _ = meshes.insert(&drawn.mesh, bent.mesh);
        match self.drawn.get_mut(drawn.entity) {
            Ok((mut mesh, Some(mut aabb))) if mesh.0 == drawn.mesh => {
                mesh.set_changed();
                *aabb = bent.aabb;
            }
            _ => {
                let show = show(drawn.mesh.clone(), Some(bent.aabb));
                self.commands.entity(drawn.entity).queue_silenced(show);
            }
        }
    }
}

/// Despawns the pieces of an entity that no longer has a source. Its own `Mesh3d` is left to the caller.
pub(crate) fn clear(entity: &mut EntityWorldMut) {
    let Some(shown) = entity.take::<Shown>() else { return };
    entity.remove::<Looks>();
    for child in shown.children() {
        entity.world_scope(|world| _ = world.try_despawn(child));
    }
}

/// A clone or a saved scene has the pieces of the original, which are not marked as generated. It makes its own.
pub(crate) fn despawn_stale_pieces(
    stale: Query<Entity, (With<DrapePiece>, Without<Generated>, Allow<Disabled>)>,
    mut commands: Commands,
) {
    for piece in &stale {
        commands.entity(piece).try_despawn();
    }
}
