//! Finding the legs of a creature, whenever its model or the legs that it was given change.
//!
//! [`model`] reads the skinned meshes as a [`skeleton`] in its bind pose, so it does not matter what is playing.
//! [`search`] picks the legs in that, or [`named`] takes those that were given, and [`measuring`] makes a rig of them.
//! The [`library`] does all that once for each model. Only the [`stance`] is each creature's own. The [`finder`]
//! calls these in turn, and [`giving`] puts the result into the ECS.

mod faults;
mod finder;
mod giving;
mod library;
mod loose_feet;
mod measuring;
mod model;
mod named;
mod search;
mod skeleton;
mod stance;

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

pub(super) use finder::SearchedWith;

use self::library::{Rigs, forget_edited};
use self::{faults::FaultOfModel, finder::Finder};
use super::{components::GroundLegs, creature::Creature};
use crate::host::{ModelNodes, ModelUps, Watchlist};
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
