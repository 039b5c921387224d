//! Which marked entities a kind of ground must look at. Each list is piped into the system that offers shapes.

use bevy::{ecs::system::ScheduleSystem, prelude::*};

use super::marks::Marked;
use crate::schedule::{GroundSystems, UpdateGround};
use crate::world::ticks::{ChangedEntities, Members, Turnover, sort_and_dedup};

/// Adds the system that offers shapes for the component `K`, with one of the lists here piped into it.
pub(crate) fn add_offers<K: Component, M>(
    app: &mut App,
    offer: impl IntoScheduleConfigs<ScheduleSystem, M>,
) {
    app.init_resource::<Members<K, With<Marked>>>();
    app.add_systems(UpdateGround, offer.in_set(GroundSystems::Kinds));
}

/// The marked entities that have gained or lost `K`, or whose `K` or mark has changed.
pub(crate) fn edited<K: Component>(
    kinds: ChangedEntities<K, With<Marked>>,
    marks: ChangedEntities<Marked, With<K>>,
    mut turnover: Turnover<K, With<Marked>>,
) -> Vec<Entity> {
    let mut due = Vec::new();
    kinds.for_each(|entity, _| due.push(entity));
    marks.for_each(|entity, _| due.push(entity));
    turnover.list(&mut due);
    sort_and_dedup(&mut due);
    due
}

/// The marked entities that have `K` or have lost it, for a kind that depends on more than its component.
#[allow(dead_code, reason = "for the kinds behind features")]
pub(crate) fn every<K: Component>(mut turnover: Turnover<K, With<Marked>>) -> Vec<Entity> {
    let mut due = Vec::new();
    turnover.list(&mut due);
    due.retain(|&entity| !turnover.now.contains(entity));
    due.extend(&turnover.now);
    due
}
