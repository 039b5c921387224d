//! What has yet to load: the ground and the models that cannot be relied on yet.

use bevy::{
    asset::{LoadState, UntypedAssetId},
    camera::visibility::VisibilityRange,
    ecs::{query::QueryFilter, system::SystemParam},
    platform::collections::HashMap,
    prelude::*,
    world_serialization::{WorldInstance, WorldInstanceSpawner},
};

use crate::ground::Marked;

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

type Part =
    (&'static Marked, Option<&'static VisibilityRange>, AnyOf<(&'static Mesh3d, &'static Mesh2d)>);

/// The assets that marked entities wait for.
#[derive(SystemParam)]
pub(crate) struct MissingGround<'w, 's> {
    scenes: UnspawnedScenes<'w, 's, With<Marked>>,
    parts: Query<'w, 's, Part>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    #[cfg(feature = "image")]
    heightmaps: Query<'w, 's, (&'static Marked, &'static crate::ground::HeightImage)>,
    #[cfg(feature = "image")]
    images: Option<Res<'w, Assets<Image>>>,
}

impl MissingGround<'_, '_> {
    /// The look since which some of the ground has been expected, if any still is.
    pub fn expected_since(&self, arrivals: &mut Arrivals) -> Option<u32> {
        fn missing<A: Asset>(id: AssetId<A>, all: Option<&Assets<A>>) -> Option<UntypedAssetId> {
            (!all?.contains(id)).then(|| id.untyped())
        }
        let meshes = self.parts.iter().filter_map(|(.., (solid, flat))| {
            missing(solid.map(|it| it.id()).or(flat.map(|it| it.id()))?, self.meshes.as_deref())
        });
        let all = self.scenes.iter().map(|it| it.1).chain(meshes);
        #[cfg(feature = "image")]
        let all = all.chain(
            self.heightmaps
                .iter()
                .filter_map(|it| missing(it.1.image.id(), self.images.as_deref())),
        );
        all.filter_map(|asset| arrivals.expected_since(asset)).min()
    }

    /// Whether an asset has arrived since the plugin last ran.
    pub fn has_new_assets(&self) -> bool {
        #[cfg(feature = "image")]
        if self.heightmaps.iter().any(|(marked, it)| {
            marked.offer_of::<crate::ground::HeightImage>().is_none()
                && self.images.as_ref().is_some_and(|all| all.contains(&it.image))
        }) {
            return true;
        }
        let is_there =
            |mesh: &Handle<Mesh>| self.meshes.as_ref().is_some_and(|all| all.contains(mesh));
        self.parts.iter().any(|(marked, range, (solid, flat))| {
            marked.wants_mesh(range)
                && (solid.is_some_and(|it| marked.offer_of::<Mesh3d>().is_none() && is_there(it))
                    || flat.is_some_and(|it| marked.offer_of::<Mesh2d>().is_none() && is_there(it)))
        })
    }
}
