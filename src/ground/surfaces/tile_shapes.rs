//! Which [`TileShapes`] serves each map, and a warning for those that serve none.

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::marks::Marked;
use crate::schedule::{GroundSystems, UpdateGround};
use crate::{ground::shapes::TileShapes, report::Names};

/// In runs of the plugin: five seconds at 60 Hz, in which a level may load.
const PATIENCE: u32 = 300;

/// For each marked entity with `TileShapes`, how many runs it has waited for a map. It stops at [`PATIENCE`].
#[derive(Resource, Default)]
pub(crate) struct Unused(EntityHashMap<u32>);

pub(super) fn build(app: &mut App) {
    app.init_resource::<Unused>();
    app.add_systems(UpdateGround, warn_if_unused.in_set(GroundSystems::Meshes));
}

fn warn_if_unused(
    all: Query<Entity, (With<TileShapes>, With<Marked>)>,
    mut unused: ResMut<Unused>,
    names: Names,
) {
    let mut due = Vec::new();
    for entity in &all {
        let runs = unused.0.entry(entity).or_default();
        due.extend((*runs + 1 == PATIENCE).then_some(entity));
        *runs = PATIENCE.min(*runs + 1);
    }
    if unused.0.len() > all.count() {
        unused.0.retain(|&entity, _| all.contains(entity));
    }
    if let Some(&first) = due.first() {
        warn!(
            "The TileShapes of {} have found no tile map. Put them on a map or on an ancestor of one, and switch on \
             the feature `ecs_tilemap` for bevy_ecs_tilemap, LDtk and Tiled, or `tilemap` for a TilemapChunk.",
            names.of_many(first, due.len())
        );
    }
}

#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
pub(crate) use finder::ShapeFinder;

#[cfg(any(feature = "tilemap", feature = "ecs_tilemap"))]
mod finder {
    use bevy::ecs::{entity_disabling::Disabled, system::SystemParam};

    use super::*;
    use crate::hierarchy::MOST_ANCESTORS;

    #[derive(SystemParam)]
    pub(crate) struct ShapeFinder<'w, 's> {
        pub all: Query<'w, 's, Ref<'static, TileShapes>>,
        parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
        unused: ResMut<'w, Unused>,
        /// For each map, the entity whose shapes served it last.
        owners: Local<'s, EntityHashMap<Option<Entity>>>,
    }

    impl ShapeFinder<'_, '_> {
        /// The nearest shapes at or above a map, and whether they are news for it.
        pub fn find(&mut self, map: Entity) -> (Option<&TileShapes>, bool) {
            let chain = core::iter::once(map).chain(self.parents.iter_ancestors(map));
            let found =
                chain.take(MOST_ANCESTORS).find_map(|it| Some((it, self.all.get(it).ok()?)));
            let (owner, shapes) = found.unzip();
            let is_other = self.owners.insert(map, owner) != Some(owner);
            if is_other {
                self.unused.0.extend(owner.map(|it| (it, PATIENCE)));
            }
            let is_news = is_other || shapes.as_ref().is_some_and(Ref::is_changed);
            (shapes.map(Ref::into_inner), is_news)
        }

        /// For an entity that is no longer a map.
        pub fn forget(&mut self, map: Entity) {
            self.owners.remove(&map);
        }
    }
}
