//! One measurement for all the props that share a model.

use std::sync::Arc;

use bevy::{
    asset::UntypedAssetId,
    ecs::{message::MessageCursor, system::SystemParam},
    math::Affine3A,
    mesh::skinning::SkinnedMeshInverseBindposes,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::geometry::Geometry;
use super::parts::{Part, Source};
use super::shape::{ModelShape, Request};
use crate::assets::events::edited_by;

/// The parts of a model, in the order of their entities.
pub(super) type SharedParts = Arc<[Part]>;

#[derive(Resource, Default)]
pub(super) struct Library {
    models: HashMap<SharedParts, Measurement>,
    /// How many models there were when the unused were last dropped.
    kept: usize,
    /// Whether a measurement was forgotten, and its entities have yet to get a new one.
    pub has_stale: bool,
    /// The skins, and the meshes of models, that have changed since the ground was last brought up to date.
    pub edited: HashSet<UntypedAssetId>,
    /// Each mesh that a model has asked for, or `None` if it has yet to load.
    meshes: HashMap<AssetId<Mesh>, Option<Geometry>>,
    // These are kept here, not in the system, which runs in several schedules.
    mesh_events: MessageCursor<AssetEvent<Mesh>>,
    skin_events: MessageCursor<AssetEvent<SkinnedMeshInverseBindposes>>,
    #[cfg(feature = "sprite")]
    sprite_events:
        (MessageCursor<AssetEvent<Image>>, MessageCursor<AssetEvent<TextureAtlasLayout>>),
}

/// A model's shape for each request that was made. It is empty while it is out of date.
type Measurement = Vec<(Request, ModelShape)>;

/// The assets that models are made of. An app need not have them.
#[derive(SystemParam)]
pub(super) struct ModelAssets<'w> {
    meshes: Option<Res<'w, Assets<Mesh>>>,
    skins: Option<Res<'w, Assets<SkinnedMeshInverseBindposes>>>,
    mesh_events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    skin_events: Option<Res<'w, Messages<AssetEvent<SkinnedMeshInverseBindposes>>>>,
    #[cfg(feature = "sprite")]
    sprite_events: (
        Option<Res<'w, Messages<AssetEvent<Image>>>>,
        Option<Res<'w, Messages<AssetEvent<TextureAtlasLayout>>>>,
    ),
}

impl Library {
    pub fn is_empty(&self) -> bool {
        self.models.is_empty() && self.meshes.is_empty()
    }

    /// Forgets what was measured from assets that have changed. An edited mesh is copied at once, before it
    /// can leave for the GPU.
    pub fn forget_edited(&mut self, assets: &ModelAssets) {
        let mut meshes = edited(&mut self.mesh_events, assets.mesh_events.as_deref());
        let skins = edited(&mut self.skin_events, assets.skin_events.as_deref());
        meshes.retain(|&id| {
            // A mesh that is on the GPU has not been edited: its event is late, and our copy still holds.
            let is_on_gpu = assets.mesh(id).is_some_and(|mesh| mesh.try_indices_option().is_err());
            let is_copied = matches!(self.meshes.get(&id), Some(Some(_)));
            let is_edited = !(is_on_gpu && is_copied) && self.meshes.remove(&id).is_some();
            self.meshes.extend(
                assets.mesh(id).filter(|_| is_edited).map(|mesh| (id, Geometry::read(mesh))),
            );
            is_edited
        });
        let mut all: Vec<UntypedAssetId> = skins.into_iter().map(Into::into).collect();
        all.extend(meshes.into_iter().map(AssetId::untyped));
        self.edited.extend(&all);
        #[cfg(feature = "sprite")]
        {
            let (images, atlases) = &assets.sprite_events;
            all.extend(
                edited(&mut self.sprite_events.0, images.as_deref())
                    .into_iter()
                    .map(AssetId::untyped),
            );
            all.extend(
                edited(&mut self.sprite_events.1, atlases.as_deref())
                    .into_iter()
                    .map(AssetId::untyped),
            );
        }
        if all.is_empty() {
            return;
        }
        let is_edited = |part: &Part| part.assets().any(|asset| all.contains(&asset));
        let stale = self.models.iter_mut().filter(|(parts, _)| parts.iter().any(is_edited));
        self.has_stale |= stale.map(|(_, measurement)| measurement.clear()).count() > 0;
    }

    pub fn is_measured(&self, parts: &SharedParts) -> bool {
        self.models.get(parts).is_some_and(|measurement| !measurement.is_empty())
    }

    /// The shared copy of these parts, and their shape.
    pub fn measure(
        &mut self,
        parts: &[Part],
        request: Request,
        assets: &ModelAssets,
    ) -> (SharedParts, ModelShape) {
        let known = self.models.get_key_value(parts);
        if let Some((shared, measurement)) = known
            && let Some((_, shape)) = measurement.iter().find(|it| it.0 == request)
        {
            return (shared.clone(), shape.clone());
        }
        let shared = known.map_or_else(|| parts.into(), |(shared, _)| shared.clone());
        let (triangles, awaited) = self.triangles(parts, assets);
        let shape = ModelShape::of(triangles, request, awaited);
        self.models.entry(shared.clone()).or_default().push((request, shape.clone()));
        (shared, shape)
    }

    /// The triangles of the parts that are shown, or of all if none is, and the assets that they still lack.
    fn triangles(
        &mut self,
        parts: &[Part],
        assets: &ModelAssets,
    ) -> (Vec<[Vec3; 3]>, Vec<UntypedAssetId>) {
        let any_shown = parts.iter().any(|part| part.is_shown);
        let (mut triangles, mut awaited) = (Vec::new(), Vec::new());
        for part in parts.iter().filter(|part| part.is_shown == any_shown) {
            let Some(joints) = assets.joints_of(part) else {
                awaited.extend(part.skin.map(AssetId::untyped));
                continue;
            };
            match part.source {
                Source::Mesh(id) => {
                    if let Some(geometry) = self.geometry(id, assets) {
                        triangles.extend(geometry.drawn(&joints));
                    }
                    awaited.extend(assets.mesh(id).is_none().then(|| id.untyped()));
                }
                Source::Sprite(quad) => {
                    let placed = |it: [Vec3; 3]| it.map(|it| joints[0].transform_point3(it));
                    triangles.extend(quad.triangles().map(placed));
                    awaited.extend(quad.sized_by.filter(|_| quad.size.is_none()));
                }
            }
        }
        (triangles, awaited)
    }

    /// The copy of a mesh, unless it has yet to load or cannot be read. From now on its edits are heard.
    pub fn geometry(&mut self, id: AssetId<Mesh>, assets: &ModelAssets) -> Option<&Geometry> {
        self.meshes.entry(id).or_insert_with(|| Geometry::read(assets.mesh(id)?)).as_ref()
    }

    /// Drops the models that no entity has. It waits until they have doubled, so each costs little.
    pub fn drop_unused(&mut self) {
        if self.models.len() > 2 * self.kept {
            self.models.retain(|parts, _| Arc::strong_count(parts) > 1);
            self.kept = self.models.len();
        }
    }
}

impl ModelAssets<'_> {
    pub fn mesh(&self, id: AssetId<Mesh>) -> Option<&Mesh> {
        self.meshes.as_ref()?.get(id)
    }

    /// The inverse bind poses of a skin.
    pub fn skin(&self, id: AssetId<SkinnedMeshInverseBindposes>) -> Option<&[Mat4]> {
        Some(self.skins.as_ref()?.get(id)?)
    }

    /// What moves the vertices of a part into the model's space, unless its skin has yet to load.
    pub fn joints_of(&self, part: &Part) -> Option<Vec<Affine3A>> {
        let places = part.places.iter().map(|place| place.0);
        let Some(skin) = part.skin else { return Some(places.collect()) };
        let inverse_bind_poses = self.skin(skin)?;
        Some(
            places
                .zip(inverse_bind_poses)
                .map(|(joint, &it)| joint * Affine3A::from_mat4(it))
                .collect(),
        )
    }
}

fn edited<A: Asset>(
    cursor: &mut MessageCursor<AssetEvent<A>>,
    events: Option<&Messages<AssetEvent<A>>>,
) -> Vec<AssetId<A>> {
    events.map(|events| cursor.read(events).filter_map(edited_by).collect()).unwrap_or_default()
}
