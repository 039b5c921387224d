//! The row for the weight of the selection's legs, and the list of those legs.

use bevy::prelude::*;
use bevy_egui::egui::{Label, Ui};

use super::{edit::Change, rows, selection::Summary};
use crate::legs::{Creature, GroundLegs};
use crate::profile::fields::{Field, Kind, Unit, Value};

const WEIGHT: Field<GroundLegs> = Field {
    key: "weight",
    group: "Legs",
    label: "Weight",
    help: "How much of the way the feet go to the ground. At 0 the clip is untouched.",
    kind: Kind::Number(Unit::Share),
    get: |legs| Value::Number(Some(legs.weight)),
    set: |legs, value| {
        if let Value::Number(Some(weight)) = value {
            legs.weight = weight;
        }
    },
};

/// The weight of the selection's legs.
pub(super) struct Weight {
    pub first: f32,
    pub is_mixed: bool,
    pub is_tuned: bool,
}

impl Weight {
    pub const LABEL: &str = WEIGHT.label;

    /// `None` if the selection has no creatures.
    pub fn of(world: &World, summary: &Summary) -> Option<Self> {
        /// A herd is compared by this many of its members, since that is done in each frame.
        const COMPARED: usize = 1000;

        let mut weights = summary.creatures(world).map(|(_, legs)| legs.weight).take(COMPARED);
        let first = weights.next()?;
        let is_mixed = weights.any(|weight| weight.to_bits() != first.to_bits());
        Some(Self { first, is_mixed, is_tuned: is_mixed || first != GroundLegs::default().weight })
    }
}

pub(super) fn show(ui: &mut Ui, world: &World, summary: &Summary) -> Option<Change<GroundLegs>> {
    let Weight { first, is_mixed, is_tuned } = Weight::of(world, summary)?;
    let shown =
        rows::Shown { value: Value::Number(Some(first)), is_tuned, is_mixed, no_effect: None };
    let (entity, _) = summary.creatures(world).next()?;
    let section =
        rows::section(WEIGHT.group, is_mixed).default_open(true).show_unindented(ui, |ui| {
            let change = rows::row(ui, &WEIGHT, shown);
            ui.label("No profile stores this. Use Copy as Rust.");
            list_legs(ui, world.get(entity));
            change
        });
    section.body_returned.flatten()
}

fn list_legs(ui: &mut Ui, creature: Option<&Creature>) {
    let Some(creature) = creature else {
        ui.label("It has no legs. If its model has loaded, the log says why.");
        return;
    };
    for [hip, foot] in creature.leg_names() {
        ui.add(Label::new(format!("• {hip} to {foot}")).truncate());
    }
}
