//! The skinned meshes of a model, in the pose in which they were bound. No animation changes that pose.

use bevy::{math::Affine3A, mesh::skinning::SkinnedMeshInverseBindposes, prelude::*};

use super::parts::{Place, Source};
use super::reader::{AssetEdits, ModelReader, PartList};

/// The assets of a skinned mesh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SkinId {
    mesh: AssetId<Mesh>,
    inverse_bind_poses: AssetId<SkinnedMeshInverseBindposes>,
}

/// One skinned mesh of a model.
pub(crate) struct Skin<'a> {
    pub id: SkinId,
    /// Its index in the [`PartList`].
    pub part: usize,
    places: &'a [Place],
}

/// Why the vertices of a skin cannot be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unreadable {
    Loading,
    OnGpu,
}

impl Skin<'_> {
    /// Where a joint was when the mesh appeared, in the model's space.
    pub fn first_place(&self, joint: usize) -> Option<Affine3A> {
        Some(self.places.get(joint)?.0)
    }
}

impl PartList {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The skinned meshes that were shown, or all if none was.
    pub fn skins(&self) -> impl Iterator<Item = Skin<'_>> {
        let any_is_shown = self.0.iter().any(|part| part.skin.is_some() && part.is_shown);
        self.0.iter().enumerate().filter_map(move |(index, part)| {
            let Source::Mesh(mesh) = part.source else { return None };
            let id = SkinId { mesh, inverse_bind_poses: part.skin? };
            (part.is_shown == any_is_shown).then_some(Skin {
                id,
                part: index,
                places: &part.places,
            })
        })
    }
}

impl ModelReader<'_> {
    /// For each joint of a skin, the transform from the space of the mesh to that of the joint.
    pub fn inverse_bind_poses(&self, skin: SkinId) -> Result<&[Mat4], Unreadable> {
        self.assets.skin(skin.inverse_bind_poses).ok_or(Unreadable::Loading)
    }

    /// For each joint of a skin, the vertices that it moves more than any other does, in the space of the mesh.
    pub fn bound_vertices(&mut self, skin: SkinId) -> Result<Vec<Vec<Vec3>>, Unreadable> {
        // To ask for the geometry first has the library report when it loads.
        let geometry = self.library.geometry(skin.mesh, &self.assets);
        let mesh = self.assets.mesh(skin.mesh).ok_or(Unreadable::Loading)?;
        let joints = self.assets.skin(skin.inverse_bind_poses).ok_or(Unreadable::Loading)?;
        match geometry {
            Some(geometry) if !geometry.is_block => {
                Ok(geometry.vertices_by_joint(&vec![Affine3A::IDENTITY; joints.len()]))
            }
            _ if mesh.try_indices_option().is_err() => Err(Unreadable::OnGpu),
            _ => Ok(Vec::new()),
        }
    }
}

impl AssetEdits<'_> {
    pub fn concern_skin(&self, skin: SkinId) -> bool {
        let assets = [skin.mesh.untyped(), skin.inverse_bind_poses.untyped()];
        assets.iter().any(|asset| self.0.edited.contains(asset))
    }
}
