//! The parts of one kind: what each depends on, and which are due.

use core::marker::PhantomData;

use bevy::{ecs::entity::EntityHashMap, prelude::*};

use super::regions::{Region, Regions};
use crate::world::{dependents::Dependents, ticks::sort_and_dedup};

/// A part for which something may have changed.
///
/// Its own settings, its place or its host may be the same as before, so compare those if the work is costly.
/// For a part that is new, or was disabled, every flag is set.
#[derive(Clone, Copy)]
pub(crate) struct Due {
    pub entity: Entity,
    /// Whether the ground has changed in its region.
    pub has_new_ground: bool,
    /// Whether its mesh asset has loaded, been edited or been removed.
    pub has_new_mesh: bool,
    /// Whether the game has said that it was teleported.
    pub(super) was_teleported: bool,
    /// Whether it may have other ancestors, other nodes or another planet.
    pub(super) has_new_sources: bool,
}

/// The enabled entities that have the component `P`.
#[derive(Resource)]
pub(crate) struct Watchlist<P: Component> {
    /// What has happened to each since it was last listed as due.
    news: EntityHashMap<Due>,
    due: Vec<Entity>,
    pub(super) regions: Regions,
    pub(super) meshes: Dependents<AssetId<Mesh>>,
    /// The entities below each part that it has asked to watch.
    nodes: EntityHashMap<Vec<Entity>>,
    /// The entities whose moves and edits concern each part.
    pub(super) sources: Dependents<Entity>,
    kind: PhantomData<fn(P)>,
}

impl<P: Component> Default for Watchlist<P> {
    fn default() -> Self {
        Self {
            news: default(),
            due: default(),
            regions: default(),
            meshes: default(),
            nodes: default(),
            sources: default(),
            kind: PhantomData,
        }
    }
}

impl Due {
    /// For a part that has a reason of its own, and for which nothing else has changed.
    pub fn woken(entity: Entity) -> Self {
        Self::new(entity, false)
    }

    fn new(entity: Entity, has_all_flags: bool) -> Self {
        Self {
            entity,
            has_new_ground: has_all_flags,
            has_new_mesh: has_all_flags,
            was_teleported: has_all_flags,
            has_new_sources: has_all_flags,
        }
    }
}

/// For the system that works on the parts.
impl<P: Component> Watchlist<P> {
    /// From now on, a change of the ground in this region makes the part due.
    pub fn watch_ground(&mut self, part: Entity, region: Option<Region>) {
        self.regions.set(part, region);
    }

    /// From now on, a change of one of these mesh assets makes the part due.
    pub fn watch_meshes(&mut self, part: Entity, meshes: &[AssetId<Mesh>]) {
        self.meshes.set(part, meshes);
    }

    /// From now on, a move of one of these entities makes the part due, as a move of an ancestor does. So does one
    /// that is disabled or enabled. Leave out what the part writes itself.
    pub fn watch_nodes(&mut self, part: Entity, nodes: &[Entity]) {
        if self.nodes_of(part) != nodes {
            self.nodes.insert(part, nodes.to_vec());
            self.notify(part, |news| &mut news.has_new_sources);
        }
    }

    /// Makes a part due in the next run, whether or not anything changes.
    pub fn wake(&mut self, part: Entity) {
        self.due.push(part);
    }
}

/// For the systems that wake the parts.
impl<P: Component> Watchlist<P> {
    pub(super) fn is_empty(&self) -> bool {
        self.news.is_empty()
    }

    pub(super) fn contains(&self, part: Entity) -> bool {
        self.news.contains_key(&part)
    }

    pub(super) fn add(&mut self, part: Entity) {
        self.news.insert(part, Due::new(part, true));
        self.due.push(part);
    }

    /// Forgets all of a part but its `sources`.
    pub(super) fn remove(&mut self, part: Entity) {
        self.news.remove(&part);
        self.regions.set(part, None);
        self.meshes.set(part, &[]);
        self.nodes.remove(&part);
    }

    pub(super) fn nodes_of(&self, part: Entity) -> &[Entity] {
        self.nodes.get(&part).map_or(&[], Vec::as_slice)
    }

    /// Makes a part due, if it is one, with the `flag` set that says why.
    pub(super) fn notify(&mut self, part: Entity, flag: fn(&mut Due) -> &mut bool) {
        // A part whose flag is set is listed already, so the list does not grow in a pause.
        if let Some(news) = self.news.get_mut(&part)
            && !core::mem::replace(flag(news), true)
        {
            self.due.push(part);
        }
    }

    /// Makes the parts due that move with an entity.
    pub(super) fn note_move(&mut self, source: Entity) {
        self.due.extend(self.sources.of(source).into_iter().flatten());
    }

    /// The same for an entity whose ancestors or settings may have changed.
    pub(super) fn note_rearranged(&mut self, source: Entity) {
        for part in self.sources.of(source).cloned().into_iter().flatten() {
            self.notify(part, |news| &mut news.has_new_sources);
        }
    }

    /// In the order of their indices.
    pub(super) fn take_due(&mut self) -> Vec<Due> {
        sort_and_dedup(&mut self.due);
        let take_news =
            |part| Some(core::mem::replace(self.news.get_mut(&part)?, Due::new(part, false)));
        self.due.drain(..).filter_map(take_news).collect()
    }
}
