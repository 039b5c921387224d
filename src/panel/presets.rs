//! The row of buttons that apply a preset to the selection.

use bevy::{math::Vec2, utils::default};
use bevy_egui::egui::{self, Ui};

use super::edit::Change;
use crate::profile::fields::{FIELDS, Field};
use crate::settings::AlignToNormal;

/// The name of each, what it suits, and its settings. A plain prop keeps the percentage that it has.
fn presets(percent: f32) -> [(&'static str, &'static str, AlignToNormal); 8] {
    [
        ("tree", "Trees, bushes and posts, with their roots buried.", AlignToNormal::tree(30.0)),
        ("rock", "Rocks, turned any way, with a quarter buried.", AlignToNormal::rock(60.0)),
        ("lying", "Logs, dropped items and corpses.", AlignToNormal::lying()),
        ("prop", "Crates and barrels, on the middle of their base.", AlignToNormal::prop(percent)),
        ("car", "Vehicles, on the corners of their base.", AlignToNormal::car()),
        ("house", "Buildings: level, with no air under their walls.", AlignToNormal::house()),
        ("character", "Someone who walks, jumps and takes stairs.", AlignToNormal::character()),
        ("animal", "Four legs or more. It only pitches.", AlignToNormal::animal()),
    ]
}

/// The changes that a click asks for. They leave alone what no preset sets, such as up and the layers.
pub(super) fn show(ui: &mut Ui, settings: &AlignToNormal, is_mixed: bool) -> Vec<Change> {
    let (presets, mut changes) = (presets(settings.percent), Vec::new());
    let all = || presets.iter().map(|it| it.2).chain([AlignToNormal::building(Vec2::ONE)]);
    let is_set = |field: &&Field| all().any(|it| !field.agrees(&it, &default()));
    let fields: Vec<_> = FIELDS.iter().filter(is_set).collect();
    ui.horizontal_wrapped(|ui| {
        ui.label("Preset");
        for (name, help, preset) in &presets {
            let is_chosen = !is_mixed && fields.iter().all(|it| it.agrees(preset, settings));
            let button = ui.add(egui::Button::new(*name).selected(is_chosen)).on_hover_text(*help);
            if button.clicked() && !is_chosen {
                changes.extend(fields.iter().map(|it| Change::new(it, (it.get)(preset))));
            }
        }
    });
    changes
}
