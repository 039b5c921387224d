//! The vertices of a model, part by part, for what needs more than its shape.

use bevy::{ecs::system::SystemParam, prelude::*};
use smallvec::SmallVec;

use super::library::{Library, ModelAssets};
use super::parts::{Part, PartFinder};

/// The meshes and sprites of a model, each in the pose that it was spawned in. It names no entity, so it is equal
/// for entities that share a model.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct PartList(Vec<Part>);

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
pub(crate) struct AssetEdits<'w>(Res<'w, Library>);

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
    library: ResMut<'w, Library>,
    assets: ModelAssets<'w>,
}

impl ModelReader<'_> {
    /// The corners of each part's triangles, in the model's space. `None` while any part has yet to load.
    pub fn vertices(&mut self, parts: &PartList) -> Option<Vec<Vec<Vec3>>> {
        let of_part = |part: &Part| {
            let (triangles, awaited) =
                self.library.triangles(core::slice::from_ref(part), &self.assets);
            let corners =
                triangles.into_iter().flatten().filter(|it| part.is_shown && it.is_finite());
            awaited.is_empty().then(|| corners.collect())
        };
        parts.0.iter().map(of_part).collect()
    }
}
