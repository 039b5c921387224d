//! The row of each setting: its label, its reset button and its editor.

use bevy::math::Vec3;
use bevy_egui::egui::{self, Ui, WidgetInfo, WidgetType};

use super::edit::Change;
use super::widgets::{drag, editor, parse_number};
use crate::{
    profile::fields::{FIELDS, Field, Unit, Value},
    settings::{AlignToNormal, Foot},
};

const PRESETS: [f32; 4] = [0.0, 30.0, 60.0, 100.0];

/// The slider and its presets.
pub(super) fn percent(ui: &mut Ui, mut percent: f32, mixed: bool) -> Option<Change> {
    let field = &FIELDS[0];
    let mut touched = false;
    ui.horizontal(|ui| {
        let label = match mixed {
            true => {
                ui.colored_label(ui.visuals().warn_fg_color, "Percent (mixed)").on_hover_text(MIXED)
            }
            false => ui.label(field.label),
        };
        label.on_hover_text(field.help);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for preset in PRESETS.into_iter().rev() {
                let button =
                    egui::Button::new(format!("{preset} %")).selected(!mixed && percent == preset);
                if ui.add(button).clicked() {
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
    touched |= ui.add(slider).on_hover_text(field.help).changed();
    (touched && percent.is_finite()).then(|| Change::new(field, Value::Number(Some(percent))))
}

/// One row: the label, the reset button and the editor. Only the last changes its width, so none of them moves.
pub(super) fn row(ui: &mut Ui, field: &'static Field, value: Value, mixed: bool) -> Option<Change> {
    let default = (field.get)(&AlignToNormal::default());
    let (label, change) = ui
        .horizontal(|ui| {
            let label = in_first_column(ui, |ui| row_label(ui, field, mixed));
            let reset = reset_button(ui, field, mixed || value != default);
            let change = editor(ui, field, value, label);
            (label, reset.then(|| Change::new(field, default)).or(change))
        })
        .inner;
    let Value::Foot(Foot::At(point)) = value else { return change };
    let moved = point_row(ui, field, label, point);
    moved.map(|it| Change::new(field, Value::Foot(Foot::At(it)))).or(change)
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
fn row_label(ui: &mut Ui, field: &Field, mixed: bool) -> egui::Id {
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
fn reset_button(ui: &mut Ui, field: &Field, enabled: bool) -> bool {
    let reset = ui.add_enabled(enabled, egui::Button::new("⟲").small());
    reset.widget_info(|| {
        WidgetInfo::labeled(WidgetType::Button, enabled, format!("Reset {}", field.label))
    });
    reset.on_hover_text("Reset to the default").clicked()
}

/// A row of its own, since three numbers do not fit beside the list.
fn point_row(ui: &mut Ui, field: &Field, label: egui::Id, point: Vec3) -> Option<Vec3> {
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
