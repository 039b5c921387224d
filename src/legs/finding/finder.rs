//! From the entities of one creature's model to its legs.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine3A,
    mesh::skinning::SkinnedMesh,
    prelude::*,
};

use super::faults::{FaultOfModel, ModelFault};
use super::model::{ModelKey, SkinnedModel, likely_ups};
use super::{giving::Legs, library::Rigs, stance::stance_of};
use crate::host::{ModelNodes, NodeIndex, ROOT, Tree, Trees};
use crate::legs::components::{GroundLegs, NamedLeg};
use crate::model::{Articulated, ModelReader};

/// On a creature: what its last search went by, beside its model. A game may write the weight in each frame.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct SearchedWith {
    pub(super) given: Vec<NamedLeg>,
    pub(super) model_up: Dir3,
}

#[derive(SystemParam)]
pub(super) struct Finder<'w, 's> {
    trees: Trees<'w, 's, GroundLegs>,
    reader: ModelReader<'w>,
    pub rigs: ResMut<'w, Rigs>,
    skins: Query<'w, 's, &'static SkinnedMesh, Allow<Disabled>>,
    parents: Query<'w, 's, (), With<Children>>,
    names: Query<'w, 's, &'static Name, Allow<Disabled>>,
    transforms: Query<'w, 's, (&'static Transform, Option<&'static Articulated>), Allow<Disabled>>,
}

impl Finder<'_, '_> {
    fn is_joint(&self, entity: Entity) -> bool {
        // A creature that waits for its model has no children, and spares the search.
        self.parents.contains(entity) && self.skins.iter().any(|skin| skin.joints.contains(&entity))
    }

    pub fn has_lost_joints(&self, nodes: &ModelNodes) -> bool {
        let skins = nodes.entities.iter().filter_map(|&mesh| self.skins.get(mesh).ok());
        skins.flat_map(|skin| &skin.joints).any(|&joint| !self.transforms.contains(joint))
    }

    /// Adds to the `faults` what is wrong with the model.
    pub fn legs_of(
        &mut self,
        creature: Entity,
        nodes: &ModelNodes,
        inputs: &SearchedWith,
        faults: &mut Vec<(Entity, FaultOfModel)>,
    ) -> Option<Legs> {
        let mut skins: Vec<_> = nodes.parts.skins().collect();
        let meshes: Vec<_> = skins.iter().map(|skin| nodes.entities[skin.part]).collect();
        let (mut tree, entities) = self.trees.of(creature, &meshes);
        // A mesh with no joints here is another creature's, such as a rider's.
        let mut has_joints =
            tree.holders.iter().map(|joints| joints.iter().any(|&joint| joint != ROOT));
        skins.retain(|_| has_joints.next() == Some(true));
        tree.holders.retain(|joints| joints.iter().any(|&joint| joint != ROOT));
        if skins.is_empty() {
            let fault = FaultOfModel(ModelFault::NoSkin, Vec::new());
            // With no meshes at all, the model is still loading.
            let is_mistake = !nodes.parts.is_empty() || self.is_joint(creature);
            faults.extend(is_mistake.then_some((creature, fault)));
            return None;
        }

        let model = SkinnedModel { skins, tree: &tree };
        let place_of = |node: NodeIndex| place_at_rest(node, &tree, &entities, &self.transforms);
        let frame = model.frame_of(0, &self.reader).ok()?;
        let first_mesh = nodes.entities[model.skins[0].part];
        let mesh_node = entities.iter().position(|&entity| entity == first_mesh)?;
        let name_of = |(node, &entity): (NodeIndex, &Entity)| {
            self.names.get(entity).ok().filter(|_| model.is_joint(node)).cloned()
        };
        let skin_ids: Vec<_> = model.skins.iter().map(|skin| skin.id).collect();
        let key = ModelKey {
            skins: skin_ids.clone(),
            tree: tree.clone(),
            names: entities.iter().enumerate().map(name_of).collect(),
            given: inputs.given.clone(),
            ups: likely_ups(frame.matrix3, place_of(mesh_node).matrix3, *inputs.model_up),
        };
        let outcome = self.rigs.search(key, &model, &mut self.reader);
        faults.extend(
            outcome
                .faults
                .into_iter()
                .map(|fault| (creature, FaultOfModel(fault, skin_ids.clone()))),
        );
        let found = outcome.found?;
        Some(Legs {
            entities: found.nodes.iter().map(|&node| entities[node]).collect(),
            stance: stance_of(&model, &found, frame, *inputs.model_up, place_of)?,
            found,
        })
    }
}

/// In the creature's space.
fn place_at_rest(
    node: NodeIndex,
    tree: &Tree,
    entities: &[Entity],
    transforms: &Query<(&Transform, Option<&Articulated>), Allow<Disabled>>,
) -> Affine3A {
    let mut place = Affine3A::IDENTITY;
    for (now, articulated) in
        tree.path_up(node).filter_map(|node| transforms.get(entities[node]).ok())
    {
        place = articulated.map_or(*now, |node| node.rest_of(now)).compute_affine() * place;
    }
    place
}
