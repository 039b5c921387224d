//! The vertices of a model, part by part, for what needs more than its shape.

use bevy::{ecs::system::SystemParam, math::Affine3A, prelude::*};
use smallvec::SmallVec;

use super::library::{Library, ModelAssets};
use super::parts::{Part, PartFinder, Source};

/// The meshes and sprites of a model, each in the pose that it was spawned in. It names no entity, so it is equal
/// for entities that share a model.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct PartList(pub(super) Vec<Part>);

/// The parts of one entity's model, and the entity that has each.
#[derive(Default, PartialEq)]
pub(crate) struct NodeList {
    pub entities: SmallVec<[Entity; 4]>,
    pub parts: PartList,
}

#[derive(SystemParam)]
pub(crate) struct NodeLister<'w, 's>(PartFinder<'w, 's>);

impl NodeLister<'_, '_> {
    /// The parts at and below `root`. Those that are in the `earlier` list keep the pose that they have there.
    pub fn list(&mut self, root: Entity, earlier: &NodeList) -> NodeList {
        let mut list = NodeList::default();
        self.0.find(root, &mut list.entities, &mut list.parts.0);
        self.0.keep_first_poses(
            &list.entities,
            &mut list.parts.0,
            &earlier.entities,
            &earlier.parts.0,
        );
        list
    }
}

/// The meshes and skins that have loaded, been edited or been removed, of those that a [`ModelReader`] has asked for.
#[derive(SystemParam)]
pub(crate) struct AssetEdits<'w>(pub(super) Res<'w, Library>);

impl AssetEdits<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.edited.is_empty()
    }

    pub fn concern(&self, parts: &PartList) -> bool {
        parts.0.iter().flat_map(Part::assets).any(|asset| self.0.edited.contains(&asset))
    }
}

#[derive(SystemParam)]
pub(crate) struct ModelReader<'w> {
    pub(super) library: ResMut<'w, Library>,
    pub(super) assets: ModelAssets<'w>,
}

/// The vertices of a model that move as one: those of a mesh or a sprite, or those of one joint of a skin.
pub(crate) struct Piece {
    /// Its index in the [`PartList`].
    pub part: usize,
    /// Its index among the joints of the part's skin, or 0.
    pub joint: usize,
    /// The place of its node or joint.
    pub place: Affine3A,
    /// There is at least one, and all are finite.
    pub vertices: Vec<Vec3>,
    pub is_shown: bool,
}

/// All that can be read of a model now, in the model's space.
#[derive(Default)]
pub(crate) struct Pieces {
    pub all: Vec<Piece>,
    /// Whether a part was left out because an asset of it is missing.
    pub is_incomplete: bool,
    /// Whether a mesh had gone to the GPU, so that no more than its AABB is known.
    pub has_gpu_mesh: bool,
}

impl ModelReader<'_> {
    pub fn pieces(&mut self, parts: &PartList) -> Pieces {
        let mut pieces = Pieces::default();
        for (index, part) in parts.0.iter().enumerate() {
            for (joint, mut vertices) in
                self.vertices_by_joint(part, &mut pieces).into_iter().enumerate()
            {
                vertices.retain(|vertex| vertex.is_finite());
                if !vertices.is_empty() {
                    let place = part.places[joint].0;
                    pieces.all.push(Piece {
                        part: index,
                        joint,
                        place,
                        vertices,
                        is_shown: part.is_shown,
                    });
                }
            }
        }
        pieces
    }

    /// Notes in `pieces` what cannot be read.
    fn vertices_by_joint(&mut self, part: &Part, pieces: &mut Pieces) -> Vec<Vec<Vec3>> {
        let id = match part.source {
            Source::Mesh(id) => id,
            Source::Sprite(quad) => {
                let place = part.places[0].0;
                return vec![
                    quad.triangles()
                        .flatten()
                        .map(|corner| place.transform_point3(corner))
                        .collect(),
                ];
            }
        };
        let geometry = self.library.geometry(id, &self.assets);
        let (Some(mesh), Some(joints)) = (self.assets.mesh(id), self.assets.joints_of(part)) else {
            pieces.is_incomplete = true;
            return Vec::new();
        };
        let is_on_gpu = mesh.try_indices_option().is_err();
        pieces.has_gpu_mesh |= geometry.map_or(is_on_gpu, |geometry| geometry.is_block);
        geometry.map(|geometry| geometry.vertices_by_joint(&joints)).unwrap_or_default()
    }
}
