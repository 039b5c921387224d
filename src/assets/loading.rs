//! What has yet to load: assets that are on their way, and scenes that have not been spawned.

use bevy::{
    asset::{LoadState, UntypedAssetId},
    ecs::{query::QueryFilter, system::SystemParam},
    platform::collections::HashMap,
    prelude::*,
    world_serialization::{WorldInstance, WorldInstanceSpawner},
};

/// An asset that is missing, and that the asset server is not loading, may yet be inserted by the game. It is
/// waited for through so many looks: five seconds, at one a frame and 60 Hz.
const PATIENCE: u32 = 300;

/// Tells the assets that are on their way from those that will not come.
#[derive(SystemParam)]
pub(crate) struct Arrivals<'w, 's> {
    server: Option<Res<'w, AssetServer>>,
    looks: Local<'s, Looks>,
}

#[derive(Default)]
pub(crate) struct Looks {
    count: u32,
    /// For each missing asset, the first and the last look that asked for it.
    missing: HashMap<UntypedAssetId, (u32, u32)>,
}

impl Arrivals<'_, '_> {
    /// Begins a look, and gives its number.
    pub fn look(&mut self) -> u32 {
        let Looks { count, missing } = &mut *self.looks;
        missing.retain(|_, (_, last)| last == count);
        *count = count.wrapping_add(1);
        *count
    }

    /// For an asset that is missing: the look that first missed it, unless it is no longer expected.
    pub fn expected_since(&mut self, asset: UntypedAssetId) -> Option<u32> {
        let Looks { count, missing } = &mut *self.looks;
        let (first, last) = missing.entry(asset).or_insert((*count, *count));
        *last = *count;
        let is_expected = match self.server.as_ref().and_then(|it| it.get_load_state(asset)) {
            Some(LoadState::Loading) => true,
            Some(LoadState::Failed(_)) => false,
            _ => count.wrapping_sub(*first) < PATIENCE,
        };
        is_expected.then_some(*first)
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
    /// The root and the asset of each.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, UntypedAssetId)> {
        self.roots.iter().filter_map(|(entity, (world, dynamic), instance)| {
            let spawner = self.spawner.as_ref()?;
            let asset = world.map(|it| it.id().untyped()).or(dynamic.map(|it| it.id().untyped()))?;
            instance.is_none_or(|it| !spawner.instance_is_ready(**it)).then_some((entity, asset))
        })
    }
}
