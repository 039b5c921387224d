//! Which [`TileShapes`] serves each map.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use super::tile_shapes::{PATIENCE, Unused};
use crate::{ground::shapes::TileShapes, world::hierarchy::with_ancestors};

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
        let mut chain = with_ancestors(map, |it| self.parents.get(it).ok());
        let found = chain.find_map(|it| Some((it, self.all.get(it).ok()?)));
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
