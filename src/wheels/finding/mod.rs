//! Finding the wheels of a model, whenever its list of nodes changes.
//!
//! A [`Tree`] numbers the nodes. [`search`] picks the wheels among them by the rules of [`disc`], and knows nothing of
//! the ECS. [`revising`] then gives them their components.

mod disc;
mod revising;
mod search;

use bevy::{ecs::entity_disabling::Disabled, platform::collections::HashMap, prelude::*};

use self::revising::{FoundWheel, Reviser, Searched, forget_found};
use self::search::{WheelShape, search};
use super::axes::{Axes, Dimensions, note_dimensions};
use super::components::GroundWheels;
use crate::host::{ModelNodes, ModelUps, Tree, Trees};
use crate::model::{ModelReader, PartList, Pieces};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::settings::AlignToNormal;
use crate::world::ticks::{ChangedEntities, sort_and_dedup};
use crate::world::warn_once::{WarnOnce, Warning};

/// The search, in the schedule `UpdateGround`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FindWheels;

pub(super) fn build(app: &mut App) {
    app.register_type::<FoundWheel>().add_observer(forget_found);
    let find = (note_dimensions, find_wheels.run_if(any_with_component::<GroundWheels>));
    app.add_systems(UpdateGround, find.chain().in_set(FindWheels).after(GroundSystems::Place));
}

/// On a vehicle: what its last search went by, beside its model. A game may write equal settings in each frame.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
struct SearchedWith {
    settings: GroundWheels,
    model_up: Dir3,
    dimensions: Dimensions,
}

/// What is wrong with a model. Each model is warned of once.
#[derive(Clone, PartialEq)]
struct ModelFault(Fault, PartList);

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    NoWheels,
    OnGpu,
    Welded,
}

impl Warning for ModelFault {
    fn message(&self, who: &str) -> String {
        match self.0 {
            Fault::NoWheels => format!(
                "Found no wheels in the model of {who}: no node or joint is round from the side and reaches the \
                 model's lowest point. Make each wheel an object of its own, check `GroundWheels::with_forward`, or \
                 give each a GroundWheel."
            ),
            Fault::OnGpu => format!(
                "Cannot look for wheels in the model of {who}: its meshes have already gone to the GPU. Include \
                 `RenderAssetUsages::MAIN_WORLD` in their usage, or give each wheel a GroundWheel."
            ),
            Fault::Welded => format!(
                "A wheel of {who} has its spokes in the same mesh as the body, so they cannot turn, and its rim is \
                 kept on them with no travel. Make the whole wheel an object of its own."
            ),
        }
    }
}

/// What one search gave.
struct Outcome {
    wheels: Vec<WheelShape>,
    is_incomplete: bool,
    fault: Option<Fault>,
}

type Vehicle =
    (Entity, &'static GroundWheels, Ref<'static, ModelNodes>, Option<&'static SearchedWith>);

fn find_wheels(
    edited_settings: ChangedEntities<GroundWheels>,
    edited_hosts: ChangedEntities<AlignToNormal, With<GroundWheels>>,
    edited_models: ChangedEntities<ModelNodes>,
    vehicles: Query<Vehicle, Allow<Disabled>>,
    model_ups: ModelUps,
    dimensions: Res<Dimensions>,
    mut trees: Trees<GroundWheels>,
    mut reader: ModelReader,
    mut reviser: Reviser,
    mut warnings: WarnOnce<ModelFault>,
    mut commands: Commands,
) {
    let mut due = Vec::new();
    edited_settings.for_each(|vehicle, _| due.push(vehicle));
    edited_hosts.for_each(|vehicle, _| due.push(vehicle));
    edited_models.for_each(|vehicle, _| due.push(vehicle));
    if dimensions.is_changed() {
        due.extend(vehicles.iter().map(|(vehicle, ..)| vehicle));
    }
    sort_and_dedup(&mut due);

    // A fleet shares one model, which is searched once.
    let mut outcomes = HashMap::new();
    let mut faults = Vec::new();
    for (vehicle, &settings, model, searched_with) in
        due.iter().filter_map(|&due| vehicles.get(due).ok())
    {
        let model_up = model_ups.of(vehicle);
        let inputs = SearchedWith { settings, model_up, dimensions: *dimensions };
        if searched_with != Some(&inputs) {
            commands.entity(vehicle).try_insert(inputs);
        } else if !model.is_changed() {
            continue;
        }
        let model = model.into_inner();
        let axes = Axes::of(Some(&settings), model_up, *dimensions);
        let (tree, entities) = trees.of(vehicle, &model.entities);
        let directions = [axes.forward, axes.up].map(|axis| axis.to_array().map(f32::to_bits));
        let outcome = outcomes
            .entry((&model.parts, tree.clone(), directions))
            .or_insert_with(|| search_model(reader.pieces(&model.parts), &tree, axes));
        let has_own_wheels = reviser.revise(&Searched {
            tree: &tree,
            entities: &entities,
            wheels: &outcome.wheels,
            is_incomplete: outcome.is_incomplete,
            steers: settings.steers,
        });
        // Until there is ground, it is not known which way the vehicle of a 2D game faces.
        if !has_own_wheels && *dimensions != Dimensions::Unknown {
            faults.extend(
                outcome.fault.map(|fault| (vehicle, ModelFault(fault, model.parts.clone()))),
            );
        }
    }
    warnings.for_the_game(faults);
}

fn search_model(pieces: Pieces, tree: &Tree, axes: Axes) -> Outcome {
    let Pieces { all, is_incomplete, has_gpu_mesh } = pieces;
    // A model that is at scale 0 is searched again when it has grown.
    let has_size =
        all.iter().any(|piece| piece.vertices.iter().any(|&vertex| vertex != piece.vertices[0]));
    let wheels = search(all, tree, axes);
    let fault = if wheels.iter().any(|wheel| wheel.is_welded) {
        Some(Fault::Welded)
    } else if !wheels.is_empty() || is_incomplete {
        None
    } else if has_gpu_mesh {
        Some(Fault::OnGpu)
    } else {
        has_size.then_some(Fault::NoWheels)
    };
    Outcome { wheels, is_incomplete, fault }
}
