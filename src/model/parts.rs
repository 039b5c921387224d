//! The parts that an entity's model is made of, and where each was when it appeared.

use core::hash::{Hash, Hasher};

use bevy::{
    asset::UntypedAssetId,
    camera::visibility::VisibilityRange,
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine3A,
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    prelude::*,
};
use smallvec::SmallVec;

use super::growth::{Grown, Ungrown, has_no_size};
#[cfg(feature = "sprite")]
use super::sprites::Sprites;
use super::{articulated::Articulated, quad::Quad};
use crate::assets::meshes::{BuiltInMeshes, is_far_detail};
use crate::{settings::AlignToNormal, world::hierarchy::Hierarchy};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "sprite"), expect(dead_code))]
pub(super) enum Source {
    Mesh(AssetId<Mesh>),
    Sprite(Quad),
}

/// One mesh or sprite of a model. It names no entity, so the parts of props that share a model are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub source: Source,
    pub skin: Option<AssetId<SkinnedMeshInverseBindposes>>,
    /// The place of the mesh's node or, for a skin, that of each joint.
    pub places: SmallVec<[Place; 1]>,
    /// False if it was hidden, disabled or a far level of detail.
    pub is_shown: bool,
}

impl Part {
    /// The assets that its shape comes from.
    pub fn assets(&self) -> impl Iterator<Item = UntypedAssetId> + use<> {
        let source = match self.source {
            Source::Mesh(mesh) => Some(mesh.untyped()),
            Source::Sprite(quad) => quad.sized_by,
        };
        source.into_iter().chain(self.skin.map(AssetId::untyped))
    }
}

/// A transform into the model's space, which is compared by its bits.
#[derive(Clone, Copy)]
pub(super) struct Place(pub Affine3A);

impl Place {
    fn bits(&self) -> [u32; 12] {
        self.0.to_cols_array().map(f32::to_bits)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Eq for Place {}

impl Hash for Place {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}

type Node = (
    (Option<&'static Transform>, Option<&'static Articulated>),
    Option<&'static Children>,
    (Option<&'static Mesh3d>, Option<&'static Mesh2d>, Option<&'static SkinnedMesh>),
    (Option<&'static Visibility>, Option<&'static VisibilityRange>, Has<Disabled>),
    Has<AlignToNormal>,
);

/// Lists the parts of models as they are now.
#[derive(SystemParam)]
pub(super) struct PartFinder<'w, 's> {
    nodes: Query<'w, 's, Node>,
    hierarchy: Hierarchy<'w, 's>,
    built_in: BuiltInMeshes<'w, 's>,
    grown: Res<'w, Grown>,
    commands: Commands<'w, 's>,
    #[cfg(feature = "sprite")]
    sprites: Sprites<'w, 's>,
    /// The places of the nodes of the last model, among which its joints usually are.
    places: Local<'s, Vec<(Entity, Affine3A)>>,
    /// The nodes that are still to be read, each with the place of its parent and whether that is visible.
    pending: Local<'s, Vec<(Entity, Affine3A, bool)>>,
}

impl PartFinder<'_, '_> {
    /// Adds the parts at and below `root`, short of entities that are aligned themselves, to `parts`, and
    /// the entity of each to `entities`.
    ///
    /// The root's own visibility is ignored, so a model that is hidden whole measures as it will be shown.
    pub fn find(
        &mut self,
        root: Entity,
        entities: &mut SmallVec<[Entity; 4]>,
        parts: &mut Vec<Part>,
    ) {
        let mut skins = SmallVec::<[_; 8]>::new();
        self.pending.push((root, Affine3A::IDENTITY, true));
        self.places.clear();
        while let Some((entity, mut place, mut is_visible)) = self.pending.pop() {
            let Ok((
                (transform, articulated),
                children,
                (solid, flat, skin),
                (visibility, range, is_disabled),
                is_aligned,
            )) = self.nodes.get(entity)
            else {
                continue;
            };
            if entity != root {
                if is_aligned {
                    continue;
                }
                let at_rest = transform.map(|now| articulated.map_or(*now, |it| it.rest_of(now)));
                if at_rest.is_some_and(|at_rest| has_no_size(at_rest.scale)) {
                    self.commands.entity(entity).try_insert(Ungrown);
                }
                place *= at_rest.as_ref().map_or(Affine3A::IDENTITY, affine_of);
                is_visible = match visibility {
                    Some(Visibility::Hidden) => false,
                    Some(Visibility::Visible) => true,
                    _ => is_visible,
                };
            }
            self.places.push((entity, place));
            let is_shown = is_visible && !is_disabled && !is_far_detail(range);
            let solid = solid.filter(|_| !self.built_in.contains::<Mesh3d>(entity));
            let flat = flat.filter(|_| !self.built_in.contains::<Mesh2d>(entity));
            for mesh in [solid.map(|mesh| mesh.id()), flat.map(|mesh| mesh.id())] {
                let Some(mesh) = mesh else { continue };
                skins.extend(skin.map(|skin| (parts.len(), skin)));
                entities.push(entity);
                parts.push(Part {
                    source: Source::Mesh(mesh),
                    skin: None,
                    places: SmallVec::from_buf([Place(place)]),
                    is_shown,
                });
            }
            #[cfg(feature = "sprite")]
            if let Some(quad) = self.sprites.quad_of(entity) {
                entities.push(entity);
                parts.push(Part {
                    source: Source::Sprite(quad),
                    skin: None,
                    places: SmallVec::from_buf([Place(place)]),
                    is_shown,
                });
            }
            // Everything has one parent, so a cycle can only close at the root.
            for &child in children.into_iter().flatten().filter(|&&child| child != root) {
                self.pending.push((child, place, is_visible));
            }
        }
        if !skins.is_empty() {
            self.places.sort_unstable_by_key(|&(entity, _)| entity);
        }
        for (part, skin) in skins {
            parts[part].skin = Some(skin.inverse_bindposes.id());
            parts[part].places =
                skin.joints.iter().map(|&joint| self.place_of(joint, root)).collect();
        }
    }

    /// Puts the `parts` that an earlier list already had back as they were when they appeared.
    pub fn keep_first_poses(
        &self,
        entities: &[Entity],
        parts: &mut [Part],
        known_entities: &[Entity],
        known_parts: &[Part],
    ) {
        // Parts that counted only for want of a shown one are judged afresh.
        let any_shown = known_parts.iter().any(|part| part.is_shown);
        let count = known_entities.len();
        for (index, (entity, part)) in entities.iter().zip(parts).enumerate() {
            if self.grown.0.contains(entity) {
                continue;
            }
            // Most parts keep their place in the list, so the search starts there.
            let mut candidates = (index..count).chain(0..index.min(count));
            let found = candidates.find(|&candidate| known_entities[candidate] == *entity);
            let Some(known) =
                found.map(|found| &known_parts[found]).filter(|known| known.skin == part.skin)
            else {
                continue;
            };
            part.places.clone_from(&known.places);
            if let (Source::Sprite(quad), Source::Sprite(known)) = (&mut part.source, &known.source)
            {
                quad.keep_frame_of(known);
            }
            if any_shown {
                part.is_shown = known.is_shown;
            }
        }
    }

    fn place_of(&self, joint: Entity, root: Entity) -> Place {
        let outside_model = || {
            let [root, joint] =
                [root, joint].map(|it| self.hierarchy.world_transform(it).map(|it| it.affine));
            Some((root?.inverse() * joint?).as_affine3a())
        };
        let index = self.places.binary_search_by_key(&joint, |&(entity, _)| entity).ok();
        Place(
            index.map(|index| self.places[index].1).or_else(outside_model).unwrap_or(Affine3A::NAN),
        )
    }
}

fn affine_of(transform: &Transform) -> Affine3A {
    transform.with_rotation(transform.rotation.normalize()).compute_affine()
}
