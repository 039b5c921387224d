//! The row of each setting: its label, its reset button and its editor.

use bevy::math::Vec3;
use bevy_egui::egui::{self, Ui, WidgetInfo, WidgetType};

use super::edit::{Change, Tunable};
use super::no_effect::NoEffect;
use super::widgets::{drag, editor, parse_number};
use crate::{
    profile::fields::{FIELDS, Field, Unit, Value},
    settings::Foot,
};

const PRESETS: [f32; 4] = [0.0, 30.0, 60.0, 100.0];

/// What a row shows of one setting of the selection.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub value: Value,
    /// Whether any member has another value than its default.
    pub is_tuned: bool,
    pub is_mixed: bool,
    pub no_effect: Option<&'static NoEffect>,
}

/// The heading of some rows.
pub(super) fn section(name: &str, is_mixed: bool) -> egui::CollapsingHeader {
    let heading = if is_mixed { format!("{name} (mixed)") } else { name.to_owned() };
    egui::CollapsingHeader::new(heading).id_salt(name)
}

/// The slider and its presets.
pub(super) fn percent(ui: &mut Ui, shown: Shown) -> Option<Change> {
    let (field, Value::Number(Some(mut percent))) = (&FIELDS[0], shown.value) else { return None };
    let mut touched = false;
    ui.horizontal(|ui| {
        let label = match shown.is_mixed {
            true => {
                ui.colored_label(ui.visuals().warn_fg_color, "Percent (mixed)").on_hover_text(MIXED)
            }
            false => dimmed(ui, shown, |ui| ui.label(field.label)),
        };
        label.on_hover_text(field.help);
        say_why_dimmed(ui, shown);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for preset in PRESETS.into_iter().rev() {
                let button = egui::Button::new(format!("{preset} %"))
                    .selected(!shown.is_mixed && percent == preset);
                if dimmed(ui, shown, |ui| ui.add(button)).clicked() {
                    (percent, touched) = (preset, true);
                }
            }
        });
    });
    ui.spacing_mut().slider_width = ui.available_width() - 62.0;
    let slider = egui::Slider::new(&mut percent, 0.0..=100.0)
        .clamping(egui::SliderClamping::Edits)
        .trailing_fill(true)
        .max_decimals(1)
        .custom_parser(parse_number)
        .suffix(" %");
    touched |= dimmed(ui, shown, |ui| ui.add(slider)).on_hover_text(field.help).changed();
    (touched && percent.is_finite()).then(|| Change::new(field, Value::Number(Some(percent))))
}

/// One row: the label, the reset button and the editor. Only the last changes its width, so none of them moves.
pub(super) fn row<T: Tunable>(
    ui: &mut Ui,
    field: &'static Field<T>,
    shown: Shown,
) -> Option<Change<T>> {
    let Shown { value, is_tuned, is_mixed, .. } = shown;
    let (label, change) = ui
        .horizontal(|ui| {
            let label =
                in_first_column(ui, |ui| dimmed(ui, shown, |ui| row_label(ui, field, is_mixed)));
            let reset = reset_button(ui, field, is_tuned);
            let change = dimmed(ui, shown, |ui| editor(ui, field, value, label));
            say_why_dimmed(ui, shown);
            (label, reset.then(|| Change::reset(field)).or(change))
        })
        .inner;
    let Value::Foot(Foot::At(point)) = value else { return change };
    let moved = dimmed(ui, shown, |ui| point_row(ui, field, label, point));
    moved.map(|it| Change::new(field, Value::Foot(Foot::At(it)))).or(change)
}

/// A setting with no effect can still be edited, to be ready for when it has one.
fn dimmed<R>(ui: &mut Ui, shown: Shown, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let opacity = ui.opacity();
    ui.multiply_opacity(if shown.no_effect.is_some() { 0.55 } else { 1.0 });
    let result = contents(ui);
    ui.set_opacity(opacity);
    result
}

fn say_why_dimmed(ui: &mut Ui, shown: Shown) {
    if let Some(NoEffect { cause, remedy, .. }) = shown.no_effect {
        let label = egui::Label::new(egui::RichText::new(*cause).italics());
        ui.add(label.truncate().show_tooltip_when_elided(false)).on_hover_text(*remedy);
    }
}

fn in_first_column<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    /// In font sizes, so that it suits a game's own style.
    const WIDTH: f32 = 6.0;

    let width = WIDTH * egui::TextStyle::Body.resolve(ui.style()).size;
    let size = egui::vec2(width, ui.spacing().interact_size.y);
    let cell = ui.allocate_ui_with_layout(size, *ui.layout(), |ui| {
        ui.set_min_width(width);
        contents(ui)
    });
    cell.inner
}

const MIXED: &str =
    "The selection differs here. This is the first one's value, and an edit sets all.";

/// The word "mixed" would not fit, so a star stands for it.
fn row_label<T>(ui: &mut Ui, field: &Field<T>, mixed: bool) -> egui::Id {
    let label = match mixed {
        true => ui.colored_label(ui.visuals().warn_fg_color, format!("{}*", field.label)),
        false => ui.label(field.label),
    };
    if mixed {
        let spoken = format!("{} (mixed)", field.label);
        label.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &spoken));
        label.clone().on_hover_text(MIXED);
    }
    label.on_hover_text(field.help).id
}

/// Gives whether it was clicked.
fn reset_button<T>(ui: &mut Ui, field: &Field<T>, enabled: bool) -> bool {
    let reset = ui.add_enabled(enabled, egui::Button::new("⟲").small());
    reset.widget_info(|| {
        WidgetInfo::labeled(WidgetType::Button, enabled, format!("Reset {}", field.label))
    });
    reset.on_hover_text("Reset to the default").clicked()
}

/// A row of its own, since three numbers do not fit beside the list.
fn point_row<T>(ui: &mut Ui, field: &Field<T>, label: egui::Id, point: Vec3) -> Option<Vec3> {
    let mut new = None;
    ui.horizontal(|ui| {
        in_first_column(ui, |_| ());
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            if let Some(part) = drag(ui, Unit::Offset, point[axis], name, label, field.help) {
                new.get_or_insert(point)[axis] = part;
            }
        }
    });
    new
}
