//! The vertices of a model, part by part, for what needs more than its shape.

use bevy::{ecs::system::SystemParam, prelude::*};
use smallvec::SmallVec;

use super::library::{Library, ModelAssets};
use super::parts::{Part, PartFinder};

/// Equal for entities that share a model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct PartList(Vec<Part>);

#[derive(SystemParam)]
pub(crate) struct ModelReader<'w, 's> {
    library: ResMut<'w, Library>,
    assets: ModelAssets<'w>,
    finder: PartFinder<'w, 's>,
}

impl ModelReader<'_, '_> {
    /// The parts at and below `root`, and the entity of each.
    pub fn parts(&mut self, root: Entity) -> (SmallVec<[Entity; 4]>, PartList) {
        let (mut entities, mut parts) = (SmallVec::new(), Vec::new());
        self.finder.find(root, &mut entities, &mut parts);
        (entities, PartList(parts))
    }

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
