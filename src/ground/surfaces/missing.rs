//! The ground that is marked, and has yet to load.

use bevy::{
    asset::UntypedAssetId, camera::visibility::VisibilityRange, ecs::system::SystemParam,
    prelude::*,
};

use super::marks::Marked;
use crate::assets::loading::{Arrivals, UnspawnedScenes};
#[cfg(feature = "image")]
use crate::ground::shapes::HeightImage;
use crate::settings::AlignSurface;

/// On an entity that another plugin is about to give a shape, as Avian does for a `ColliderConstructor`.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct UnderConstruction;

/// On an entity whose own mesh will be made from this one, which has yet to load.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct AwaitsSource(pub AssetId<Mesh>);

/// Whether the plugin has made a mesh that is ground, since it last read the ground.
#[derive(Resource, Default)]
pub(crate) struct UnreadGround(pub bool);

type Part =
    (&'static Marked, Option<&'static VisibilityRange>, AnyOf<(&'static Mesh3d, &'static Mesh2d)>);

/// The assets that marked entities wait for.
#[derive(SystemParam)]
pub(crate) struct MissingGround<'w, 's> {
    scenes: UnspawnedScenes<'w, 's, With<Marked>>,
    parts: Query<'w, 's, Part>,
    sources: Query<'w, 's, &'static AwaitsSource, (With<AlignSurface>, With<Marked>)>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    #[cfg(feature = "image")]
    heightmaps: Query<'w, 's, (&'static Marked, &'static HeightImage)>,
    #[cfg(feature = "image")]
    images: Option<Res<'w, Assets<Image>>>,
}

impl MissingGround<'_, '_> {
    /// The poll since which some of the ground has been expected, if any still is.
    pub fn expected_since(&self, arrivals: &mut Arrivals) -> Option<u32> {
        fn missing<A: Asset>(id: AssetId<A>, all: Option<&Assets<A>>) -> Option<UntypedAssetId> {
            (!all?.contains(id)).then(|| id.untyped())
        }
        let meshes = self.parts.iter().filter_map(|(.., (solid, flat))| {
            let mesh = solid.map(AssetId::from).or(flat.map(AssetId::from))?;
            missing(mesh, self.meshes.as_deref())
        });
        let sources =
            self.sources.iter().filter_map(|source| missing(source.0, self.meshes.as_deref()));
        let all = self.scenes.iter().map(|(_, scene)| scene).chain(meshes).chain(sources);
        #[cfg(feature = "image")]
        let all = all.chain(
            self.heightmaps
                .iter()
                .filter_map(|(_, map)| missing(map.image.id(), self.images.as_deref())),
        );
        all.filter_map(|asset| arrivals.expected_since(asset)).min()
    }

    /// Whether an entity is itself a scene, a mesh or a heightmap, so that its asset says whether to wait for it.
    pub fn has_asset(&self, entity: Entity) -> bool {
        #[cfg(feature = "image")]
        if self.heightmaps.contains(entity) {
            return true;
        }
        self.parts.contains(entity) || self.scenes.contains(entity)
    }

    /// Whether an asset has arrived since the plugin last ran.
    pub fn has_new_assets(&self) -> bool {
        #[cfg(feature = "image")]
        if self.heightmaps.iter().any(|(marked, map)| {
            marked.offer_of::<HeightImage>().is_none()
                && self.images.as_ref().is_some_and(|all| all.contains(&map.image))
        }) {
            return true;
        }
        let is_there =
            |mesh: &Handle<Mesh>| self.meshes.as_ref().is_some_and(|all| all.contains(mesh));
        self.parts.iter().any(|(marked, range, (solid, flat))| {
            marked.wants_mesh(range)
                && (solid
                    .is_some_and(|mesh| marked.offer_of::<Mesh3d>().is_none() && is_there(mesh))
                    || flat.is_some_and(|mesh| {
                        marked.offer_of::<Mesh2d>().is_none() && is_there(mesh)
                    }))
        })
    }
}
