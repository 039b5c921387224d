//! Settings as the Rust that builds them.

use bevy::math::{Dir3, Vec3};

use crate::{
    profile::fields::{AXES_BY_NAME, FIELDS, Field, Kind, Unit, Value},
    settings::{AlignToNormal, AlignUp, Foot},
    wheels::GroundWheel,
};

/// The builder chain, for a file that uses the preludes of Bevy and of this crate.
pub(super) fn builder_chain(settings: &AlignToNormal) -> String {
    let default = AlignToNormal::default();
    let calls = FIELDS[1..].iter().filter(|field| !field.agrees(settings, &default));
    calls.fold(
        format!("AlignToNormal::from_percent({})", number(Unit::Percent, settings.percent)),
        |chain, field| format!("{chain}\n    .{}", call(field, (field.get)(settings))),
    )
}

/// A line to follow the chain, since a wheel is an entity of its own.
pub(super) fn travel_comment(wheel: &GroundWheel) -> String {
    let [up, down] = [wheel.travel_up, wheel.travel_down].map(|it| number(Unit::Length, it));
    format!("\n/* On each GroundWheel: .with_travel({up}, {down}) */")
}

/// The same for the weight of legs, which is in a component of its own.
pub(super) fn weight_comment(weight: f32) -> String {
    format!("\n/* On its GroundLegs: .with_weight({}) */", number(Unit::Share, weight))
}

fn call(field: &Field, value: Value) -> String {
    let arguments = match (field.kind, value) {
        (Kind::Number(unit) | Kind::Optional(unit, _), Value::Number(Some(it))) => number(unit, it),
        (Kind::Pair(unit, _), Value::Pair(pair)) => {
            let both = format!("{}, {}", number(unit, pair.x), number(unit, pair.y));
            if unit == Unit::Angle { both } else { format!("Vec2::new({both})") }
        }
        (Kind::Choice(name, variants), Value::Choice(index)) => {
            format!("{name}::{}", variants[index])
        }
        (_, Value::Mask(mask)) => format!("{mask:#b}"),
        (_, Value::Direction(it)) => direction(it),
        (_, Value::Up(AlignUp::Fixed(it))) => format!("AlignUp::Fixed({})", direction(it)),
        (_, Value::Up(AlignUp::AwayFrom(_))) => {
            "AlignUp::AwayFrom(Entity::PLACEHOLDER /* the planet */)".to_owned()
        }
        (_, Value::Up(AlignUp::Cling)) => "AlignUp::Cling".to_owned(),
        (_, Value::Foot(Foot::At(point))) => format!("Foot::At({})", vector(point)),
        (_, Value::Foot(foot)) => format!("Foot::{foot:?}"),
        _ => return format!("{}()", field.key),
    };
    format!("with_{}({arguments})", field.key)
}

fn number(unit: Unit, value: f32) -> String {
    match value {
        f32::INFINITY => "f32::INFINITY".to_owned(),
        f32::NEG_INFINITY => "f32::NEG_INFINITY".to_owned(),
        _ if value.is_nan() => "f32::NAN".to_owned(),
        _ if unit == Unit::Angle && unit.shown(value).is_finite() => {
            format!("f32::to_radians({:?})", unit.shown(value))
        }
        _ => format!("{value:?}"),
    }
}

fn direction(direction: Dir3) -> String {
    match AXES_BY_NAME.iter().find(|axis| axis.2 == direction) {
        Some(axis) => format!("Dir3::{}", axis.1),
        None => format!("Dir3::new_unchecked({})", vector(*direction)),
    }
}

fn vector(vector: Vec3) -> String {
    format!("Vec3::new({})", vector.to_array().map(|part| number(Unit::Offset, part)).join(", "))
}
