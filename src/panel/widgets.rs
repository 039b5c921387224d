//! The editor for each kind of field.

use bevy::math::{Dir3, Vec3};
use bevy_egui::egui::{self, ComboBox, DragValue, Ui, WidgetInfo, WidgetType};

use super::edit::{Change, Tunable};
use crate::{
    profile::fields::{AXES_BY_NAME, FEET_BY_NAME, Field, Kind, Unit, Value, in_words},
    settings::{AlignUp, Foot},
};

pub(super) fn editor<T: Tunable>(
    ui: &mut Ui,
    field: &'static Field<T>,
    value: Value,
    label: egui::Id,
) -> Option<Change<T>> {
    let checkbox = |ui: &mut Ui, mut on: bool| {
        let response = ui.add(egui::Checkbox::without_text(&mut on));
        response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, on, field.label));
        response.on_hover_text(field.help).changed().then_some(on)
    };
    let number = |ui: &mut Ui, unit, value, part| drag(ui, unit, value, part, label, field.help);
    let new = match (field.kind, value) {
        (_, Value::Flag(on)) => checkbox(ui, on).map(Value::Flag),
        (Kind::Number(unit), Value::Number(Some(it))) => {
            number(ui, unit, it, "").map(|it| Value::Number(Some(it)))
        }
        (Kind::Optional(unit, first), Value::Number(it)) => {
            let switched = checkbox(ui, it.is_some()).map(|on| on.then(|| unit.stored(first)));
            switched.or(it.and_then(|it| number(ui, unit, it, "")).map(Some)).map(Value::Number)
        }
        (Kind::Pair(unit, parts), Value::Pair(mut pair)) => {
            let edits = [0, 1].map(|half| Some((half, number(ui, unit, pair[half], parts[half])?)));
            let (half, new) = edits.into_iter().flatten().next()?;
            pair[half] = new;
            return Some(Change { field, value: Some(Value::Pair(pair)), half: Some(half) });
        }
        (Kind::Choice(_, variants), Value::Choice(index)) => {
            let options = variants
                .iter()
                .enumerate()
                .map(|(index, it)| (in_words(it, ' '), Value::Choice(index)));
            choose(ui, field, label, value, in_words(variants[index], ' '), options)
        }
        (_, Value::Direction(direction)) => {
            let options = AXES_BY_NAME.map(|axis| (axis.0.to_owned(), Value::Direction(axis.2)));
            choose(ui, field, label, value, direction_name(direction), options)
        }
        (_, Value::Up(up)) => {
            let shown = match up {
                AlignUp::Fixed(direction) => direction_name(direction),
                AlignUp::AwayFrom(planet) => format!("away from {planet}"),
                AlignUp::Cling => "cling".to_owned(),
            };
            let fixed =
                AXES_BY_NAME.map(|axis| (axis.0.to_owned(), Value::Up(AlignUp::Fixed(axis.2))));
            let options =
                fixed.into_iter().chain([("cling".to_owned(), Value::Up(AlignUp::Cling))]);
            choose(ui, field, label, value, shown, options)
        }
        (_, Value::Foot(it)) => foot(ui, field, label, it),
        (_, Value::Mask(mask)) => layers(ui, label, mask).map(Value::Mask),
        _ => None,
    };
    new.map(|value| Change::new(field, value))
}

pub(super) fn drag(
    ui: &mut Ui,
    unit: Unit,
    value: f32,
    part: &str,
    label: egui::Id,
    help: &str,
) -> Option<f32> {
    let mut shown = unit.shown(value);
    let (range, speed, suffix) = match unit {
        Unit::Angle => (0.0..=180.0, 0.25, "°"),
        Unit::Seconds => (0.0..=f32::MAX, 0.002, " s"),
        Unit::Percent | Unit::Length => (0.0..=f32::MAX, 0.01, ""),
        Unit::Share => (0.0..=1.0, 0.005, ""),
        Unit::Offset => (f32::MIN..=f32::MAX, 0.01, ""),
    };
    // A world in pixels has lengths in the hundreds.
    let speed =
        if suffix.is_empty() { (shown.abs() * speed).clamp(speed, 1.0).max(speed) } else { speed };
    let prefix = if part.is_empty() { String::new() } else { format!("{part} ") };
    let widget = DragValue::new(&mut shown)
        .range(range)
        .clamp_existing_to_range(false)
        .speed(speed)
        .custom_parser(parse_number)
        .prefix(prefix)
        .suffix(suffix);
    let changed = ui.add(widget).labelled_by(label).on_hover_text(help).changed();
    (changed && shown.is_finite()).then(|| unit.stored(shown))
}

/// As egui would, but also with a decimal comma, or with the unit that is shown.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches(['%', '°', 's']);
    text.replace(',', ".").replace('−', "-").replace(char::is_whitespace, "").parse().ok()
}

fn choose<T>(
    ui: &mut Ui,
    field: &Field<T>,
    label: egui::Id,
    current: Value,
    shown: String,
    options: impl IntoIterator<Item = (String, Value)>,
) -> Option<Value> {
    let list = ComboBox::from_id_salt(field.key).selected_text(shown).show_ui(ui, |ui| {
        let clicked = options
            .into_iter()
            .filter(|(name, it)| ui.selectable_label(*it == current, name).clicked());
        clicked.last().map(|(_, value)| value)
    });
    list.response.labelled_by(label).on_hover_text(field.help);
    list.inner.flatten()
}

fn foot<T>(ui: &mut Ui, field: &Field<T>, label: egui::Id, foot: Foot) -> Option<Value> {
    const POINT: &str = "a point";

    let shown = FEET_BY_NAME.iter().find(|it| it.1 == foot).map_or(POINT, |it| it.0);
    let point = if matches!(foot, Foot::At(_)) { foot } else { Foot::At(Vec3::ZERO) };
    let options = FEET_BY_NAME.into_iter().chain([(POINT, point)]);
    let options = options.map(|(name, it)| (name.to_owned(), Value::Foot(it)));
    choose(ui, field, label, Value::Foot(foot), shown.to_owned(), options)
}

fn direction_name(direction: Dir3) -> String {
    let named = AXES_BY_NAME.iter().find(|axis| axis.2 == direction);
    named.map_or_else(|| format!("{:.2}", *direction), |axis| axis.0.to_owned())
}

fn layers(ui: &mut Ui, label: egui::Id, mask: u32) -> Option<u32> {
    let set: Vec<_> =
        (0..32).filter(|layer| mask >> layer & 1 != 0).map(|layer| layer.to_string()).collect();
    let shown = match set.len() {
        0 => "none".to_owned(),
        1..=4 => set.join(", "),
        32 => "all".to_owned(),
        count => format!("{count} layers"),
    };
    let mut new = mask;
    let stay_open = egui::PopupCloseBehavior::CloseOnClickOutside;
    let list = ComboBox::from_id_salt("layers")
        .selected_text(shown)
        .close_behavior(stay_open)
        .show_ui(ui, |ui| {
            ui.horizontal(|ui| {
                for (name, all) in [("All", u32::MAX), ("None", 0)] {
                    if ui.button(name).clicked() {
                        new = all;
                    }
                }
            });
            egui::Grid::new("bits").min_col_width(20.0).spacing([2.0, 2.0]).show(ui, |ui| {
                for layer in 0..32 {
                    new ^= u32::from(
                        ui.selectable_label(mask >> layer & 1 != 0, layer.to_string()).clicked(),
                    ) << layer;
                    if layer % 8 == 7 {
                        ui.end_row();
                    }
                }
            });
        });
    list.response.labelled_by(label);
    (new != mask).then_some(new)
}

#[test]
fn numbers_are_read_as_people_type_them() {
    for (text, right) in [
        ("12.5", Some(12.5)),
        ("12,5", Some(12.5)),
        (" −0,5 ", Some(-0.5)),
        ("1 000", Some(1000.0)),
        ("30 %", Some(30.0)),
        ("25°", Some(25.0)),
        ("0.1 s", Some(0.1)),
        ("1,000.5", None),
        ("", None),
    ] {
        assert_eq!(parse_number(text), right, "{text:?}");
    }
}
