//! Finding the legs of a creature, whenever its model or the legs that it was given change.
//!
//! [`model`] reads the skinned meshes as a [`skeleton`] in its bind pose, so it does not matter what is playing.
//! [`search`] picks the legs in that, or [`named`] takes those that were given, and [`measuring`] makes a rig of them.
//! The [`library`] does all that once for each model. Only the [`stance`] is each creature's own.

mod faults;
mod library;
mod loose_feet;
mod measuring;
mod model;
mod named;
mod search;
mod skeleton;
mod stance;

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine3A,
    mesh::skinning::SkinnedMesh,
    prelude::*,
};

use self::faults::{FaultOfModel, ModelFault};
use self::library::{FoundRig, Rigs, forget_edited};
use self::model::{ModelKey, SkinnedModel, likely_ups};
use self::stance::stance_of;
use super::components::{FootContact, GroundLegs, NamedLeg};
use super::creature::{Creature, Node, Stance};
use crate::host::{ModelNodes, ModelUps, NodeIndex, NodeOf, ROOT, Tree, Trees, Watchlist};
use crate::model::{Articulated, ModelReader};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::settings::AlignToNormal;
use crate::world::ticks::{ChangedEntities, sort_and_dedup};
use crate::world::warn_once::WarnOnce;

pub(super) fn build(app: &mut App) {
    let find = list_edited.pipe(find_legs).run_if(any_with_component::<GroundLegs>);
    app.init_resource::<Rigs>().add_systems(
        UpdateGround,
        (
            forget_edited.in_set(GroundSystems::Kinds),
            find.after(GroundSystems::Place).ambiguous_with_all(),
        ),
    );
}

/// On a creature: what its last search went by, beside its model. A game may write the weight in each frame.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(super) struct SearchedWith {
    given: Vec<NamedLeg>,
    model_up: Dir3,
}

/// The creatures that have to be searched.
fn list_edited(
    edited_settings: ChangedEntities<GroundLegs>,
    edited_hosts: ChangedEntities<AlignToNormal, With<GroundLegs>>,
    edited_models: ChangedEntities<ModelNodes, With<GroundLegs>>,
    searched: Query<(&GroundLegs, &SearchedWith), Allow<Disabled>>,
    model_ups: ModelUps,
) -> Vec<Entity> {
    let has_same_inputs = |entity: Entity| {
        searched.get(entity).is_ok_and(|(settings, searched_with)| {
            searched_with.given == settings.legs && searched_with.model_up == model_ups.of(entity)
        })
    };
    let mut due = Vec::new();
    edited_settings.for_each(|entity, _| due.push(entity));
    edited_hosts.for_each(|entity, _| due.push(entity));
    due.retain(|&entity| !has_same_inputs(entity));
    edited_models.for_each(|entity, _| due.push(entity));
    sort_and_dedup(&mut due);
    due
}

#[derive(SystemParam)]
struct Finder<'w, 's> {
    trees: Trees<'w, 's, GroundLegs>,
    reader: ModelReader<'w>,
    rigs: ResMut<'w, Rigs>,
    skins: Query<'w, 's, &'static SkinnedMesh, Allow<Disabled>>,
    parents: Query<'w, 's, (), With<Children>>,
    names: Query<'w, 's, &'static Name, Allow<Disabled>>,
    transforms: Query<'w, 's, (&'static Transform, Option<&'static Articulated>), Allow<Disabled>>,
}

/// The legs of one creature.
struct Legs {
    found: FoundRig,
    /// The entity of each node of the rig.
    entities: Vec<Entity>,
    stance: Stance,
}

fn find_legs(
    In(due): In<Vec<Entity>>,
    mut creatures: Query<
        (&GroundLegs, &ModelNodes, Option<(&mut Creature, &SearchedWith)>),
        Allow<Disabled>,
    >,
    model_ups: ModelUps,
    mut finder: Finder,
    mut watchlist: ResMut<Watchlist<GroundLegs>>,
    mut warnings: WarnOnce<FaultOfModel>,
    mut commands: Commands,
) {
    let mut faults = Vec::new();
    for entity in due {
        let Ok((settings, model, creature)) = creatures.get_mut(entity) else { continue };
        let inputs = SearchedWith { given: settings.legs.clone(), model_up: model_ups.of(entity) };
        // One leg of a pair would be left with no partner.
        let has_same_inputs =
            creature.as_ref().is_some_and(|(_, searched_with)| **searched_with == inputs);
        if has_same_inputs && finder.has_lost_joints(model) {
            continue;
        }
        let legs = finder.legs_of(entity, model, &inputs, &mut faults);
        commands.entity(entity).try_insert(inputs);
        match (legs, creature) {
            (Some(legs), Some((mut creature, _))) if legs.are_those_of(&creature) => {
                creature.stance = legs.stance
            }
            (Some(legs), _) => commands.queue(move |world: &mut World| legs.give_to(entity, world)),
            (None, _) => _ = commands.entity(entity).try_remove::<Creature>(),
        }
        watchlist.wake(entity);
    }
    finder.rigs.drop_unused();
    warnings.for_the_game(faults);
}

impl Finder<'_, '_> {
    fn is_joint(&self, entity: Entity) -> bool {
        // A creature that waits for its model has no children, and spares the search.
        self.parents.contains(entity) && self.skins.iter().any(|skin| skin.joints.contains(&entity))
    }

    fn has_lost_joints(&self, nodes: &ModelNodes) -> bool {
        let skins = nodes.entities.iter().filter_map(|&mesh| self.skins.get(mesh).ok());
        skins.flat_map(|skin| &skin.joints).any(|&joint| !self.transforms.contains(joint))
    }

    /// Adds to the `faults` what is wrong with the model.
    fn legs_of(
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

impl Legs {
    fn are_those_of(&self, creature: &Creature) -> bool {
        self.found.rig == creature.rig
            && creature.nodes.iter().map(|node| &node.entity).eq(&self.entities)
    }

    fn give_to(self, creature: Entity, world: &mut World) {
        let Ok(mut entity) = world.get_entity_mut(creature) else { return };
        // That puts back the joints of the legs that it had.
        entity.remove::<Creature>();
        world.flush();

        let rig = self.found.rig;
        let mut nodes = Vec::new();
        for (slot, &entity) in self.entities.iter().enumerate() {
            let found = world.get::<Transform>(entity).copied();
            let mut transform = Articulated::at(found.unwrap_or_default());
            if let Ok(mut node) = world.get_entity_mut(entity) {
                node.insert(NodeOf(creature));
                if rig.nodes[slot].is_moved {
                    // The joint of a clone, or of a saved scene, is bent already, and knows its rest.
                    transform = *node.entry::<Articulated>().or_insert(transform).get();
                }
                if rig.legs.iter().any(|leg| leg.foot_node() == slot) {
                    node.insert(FootContact::default());
                }
            }
            nodes.push(Node { entity, transform, is_gone: found.is_none() });
        }
        if let Ok(mut entity) = world.get_entity_mut(creature) {
            entity.insert(Creature::new(rig, nodes, self.stance));
        }
    }
}
