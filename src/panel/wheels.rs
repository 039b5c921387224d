//! The row for the travel of the selection's wheels.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use super::{edit::Change, rows, selection::Summary};
use crate::profile::fields::{Field, Kind, Unit, Value};
use crate::wheels::GroundWheel;

const TRAVEL: Field<GroundWheel> = Field {
    key: "travel",
    group: "Wheels",
    label: "Travel",
    help: "How far each wheel can be pushed up from rest, and hang down, in the vehicle's own units.",
    kind: Kind::Pair(Unit::Length, ["up", "down"]),
    get: |it| Value::Pair(vec2(it.travel_up, it.travel_down)),
    set: |it, value| {
        if let Value::Pair(travel) = value {
            *it = it.with_travel(travel.x, travel.y);
        }
    },
};

/// The travel of the selection's wheels.
pub(super) struct Travel {
    pub first: GroundWheel,
    pub is_mixed: bool,
    pub is_tuned: bool,
}

impl Travel {
    pub const LABEL: &str = TRAVEL.label;

    /// `None` if the selection has no wheels.
    pub fn of(world: &World, summary: &Summary) -> Option<Self> {
        /// A fleet is compared by this many of its wheels, since that is done in each frame.
        const COMPARED: usize = 1000;

        let wheels = || summary.wheels(world).map(|it| it.1).take(COMPARED);
        let first = *wheels().next()?;
        // The wheels of a model are measured one by one, and differ by rounding.
        let is_near = |a: f32, b: f32| (a - b).abs() <= 1e-3 * first.radius;
        let is_mixed = !wheels().all(|it| {
            is_near(it.travel_up, first.travel_up) && is_near(it.travel_down, first.travel_down)
        });
        let is_tuned = !wheels().all(|it| Change::reset(&TRAVEL).is_in_force(it));
        Some(Self { first, is_mixed, is_tuned })
    }
}

pub(super) fn show(ui: &mut Ui, world: &World, summary: &Summary) -> Option<Change<GroundWheel>> {
    let Travel { first, is_mixed, is_tuned } = Travel::of(world, summary)?;
    let shown = rows::Shown { value: (TRAVEL.get)(&first), is_tuned, is_mixed, no_effect: None };
    let section =
        rows::section(TRAVEL.group, is_mixed).default_open(true).show_unindented(ui, |ui| {
            let change = rows::row(ui, &TRAVEL, shown);
            ui.label("No profile stores this. Use Copy as Rust.");
            change
        });
    section.body_returned.flatten()
}
