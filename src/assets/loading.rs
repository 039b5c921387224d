//! What has yet to load: assets that are on their way, and scenes that have not been spawned.

use bevy::{
    asset::{LoadState, UntypedAssetId},
    ecs::{query::QueryFilter, system::SystemParam},
    platform::collections::HashMap,
    prelude::*,
    world_serialization::{WorldInstance, WorldInstanceSpawner},
};

/// What is missing, and is not being loaded by the asset server, may yet be supplied by the game or by another
/// plugin. It is waited for through so many polls: five seconds, at one a frame and 60 Hz.
const PATIENCE: u32 = 300;

/// Tells what is on its way from what will not come.
#[derive(SystemParam)]
pub(crate) struct Arrivals<'w, 's> {
    server: Option<Res<'w, AssetServer>>,
    polls: Local<'s, Polls>,
}

#[derive(Default)]
pub(crate) struct Polls {
    count: u32,
    /// For each thing that is missing, the first and the last poll that asked for it.
    missing: HashMap<Missing, (u32, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Missing {
    Asset(UntypedAssetId),
    ContentsOf(Entity),
}

impl Arrivals<'_, '_> {
    /// Starts a poll, and returns how many there have been.
    pub fn poll(&mut self) -> u32 {
        let Polls { count, missing } = &mut *self.polls;
        missing.retain(|_, (_, last)| last == count);
        *count = count.wrapping_add(1);
        *count
    }

    /// For an asset that is missing: the poll that first missed it, unless it is no longer expected.
    pub fn expected_since(&mut self, asset: UntypedAssetId) -> Option<u32> {
        let first = self.note(Missing::Asset(asset));
        let is_expected = match self.server.as_ref().and_then(|server| server.get_load_state(asset))
        {
            Some(LoadState::Loading) => true,
            Some(LoadState::Failed(_)) => false,
            _ => self.is_recent(first),
        };
        is_expected.then_some(first)
    }

    /// For an entity that is empty: whether it is still expected to be filled in.
    pub fn expects_contents_of(&mut self, entity: Entity) -> bool {
        let first = self.note(Missing::ContentsOf(entity));
        self.is_recent(first)
    }

    /// Returns the poll that first missed it.
    fn note(&mut self, missing: Missing) -> u32 {
        let now = self.polls.count;
        let (first, last) = self.polls.missing.entry(missing).or_insert((now, now));
        *last = now;
        *first
    }

    fn is_recent(&self, poll: u32) -> bool {
        self.polls.count.wrapping_sub(poll) < PATIENCE
    }
}

type SceneRoot = (
    Entity,
    AnyOf<(&'static WorldAssetRoot, &'static DynamicWorldRoot)>,
    Option<&'static WorldInstance>,
);

/// The scenes that have not been spawned yet.
#[derive(SystemParam)]
pub(crate) struct UnspawnedScenes<'w, 's, F: QueryFilter + 'static> {
    roots: Query<'w, 's, SceneRoot, F>,
    spawner: Option<Res<'w, WorldInstanceSpawner>>,
}

impl<F: QueryFilter> UnspawnedScenes<'_, '_, F> {
    /// Whether an entity is the root of a scene, spawned or not.
    pub fn contains(&self, entity: Entity) -> bool {
        self.roots.contains(entity)
    }

    /// The root and the asset of each.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, UntypedAssetId)> {
        self.roots.iter().filter_map(|(entity, (world, dynamic), instance)| {
            let spawner = self.spawner.as_ref()?;
            let asset =
                world.map(|root| root.id().untyped()).or(dynamic.map(|root| root.id().untyped()))?;
            instance
                .is_none_or(|instance| !spawner.instance_is_ready(**instance))
                .then_some((entity, asset))
        })
    }
}
