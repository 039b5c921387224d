//! The panel from top to bottom.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers, Ui, scroll_area::ScrollBarVisibility};

use super::{
    catalogue::Catalogue,
    copy::Copied,
    diagram,
    edit::Changes,
    file::Files,
    history::History,
    legs,
    list::List,
    presets,
    readout::{self, Reading},
    rows,
    selection::Summary,
    state::{AlignPanel, AlignSelection},
    wheels,
};
use crate::{
    contact::AlignStats,
    profile::{
        AlignProfile,
        fields::{FIELDS, Field},
    },
    settings::AlignToNormal,
};

/// What the panel remembers from frame to frame.
#[derive(Resource, Default)]
pub(super) struct Session {
    catalogue: Catalogue,
    list: List,
    pub summary: Summary,
    pub history: History,
    copied: Copied,
    /// The widget that had the keyboard in the last frame.
    focus: Option<egui::Id>,
    /// Whether to draw gizmos for a whole group. One entity always has them.
    pub group_gizmos: bool,
}

pub(super) fn show(ui: &mut Ui, world: &mut World, session: &mut Session, files: &mut Files) {
    let Session { catalogue, list, summary, history, copied, focus, group_gizmos } = session;
    // A scroll bar that floats would take the clicks of what is under it.
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    // This leaves room beside a list for the reason that it is dimmed.
    ui.spacing_mut().combo_width = 80.0;
    let relisted = catalogue.refresh(world);
    if relisted {
        list.arrange(catalogue);
    }
    let mut selection =
        world.resource::<AlignPanel>().selection.clone().or_else(|| list.first(catalogue));
    list.show(ui, world, catalogue, &mut selection);
    summary.refresh(world, selection.clone(), catalogue, relisted);
    ui.separator();

    let footer = egui::Frame::NONE.inner_margin(egui::Margin { top: 6, ..default() });
    egui::Panel::bottom(ui.id().with("footer")).frame(footer).resizable(false).show(ui, |ui| {
        files.show_notices(ui, world, summary.file);
        ui.horizontal(|ui| {
            undo_and_redo(ui, world, history);
            copied.show_button(ui, world, summary);
            ui.checkbox(group_gizmos, "Gizmos")
                .on_hover_text("Draw the rays and normals of a whole group.");
        });
        match (summary.file, summary.settings) {
            (Some(file), _) => files.show_buttons(ui, world, file),
            (_, Some(_)) => {
                _ = ui.horizontal(|ui| ui.label("Only a profile is saved. To keep this, copy it."))
            }
            // An empty row keeps the buttons where they are.
            _ => _ = ui.horizontal(|_| ()),
        }
        readout::show_stats(ui, world.resource::<AlignStats>());
    });
    let mut changes = Changes::default();
    let area =
        egui::ScrollArea::vertical().scroll_bar_visibility(ScrollBarVisibility::AlwaysVisible);
    area.id_salt("settings").auto_shrink(false).show(ui, |ui| {
        if let Some(settings) = summary.settings {
            title(ui, world, summary, &mut selection);
            changes = tuning(ui, world, summary, &settings);
        } else if let Some(AlignSelection::Profile(name)) = &selection {
            ui.label(format!("No file that has loaded has the profile \"{name}\"."));
        } else if selection.is_some() {
            ui.label("The selection is gone, or is no longer aligned.");
        }
    });

    // A new press begins a new step of undo. All of a drag, or of a typed number, is one.
    if ui.input(|input| input.pointer.any_pressed()) {
        history.close(world);
    }
    history.edit(world, summary, changes);
    // On a checkbox or a button, Escape only gives up the keyboard.
    let was_in_text = focus.is_some_and(|it| egui::TextEdit::load_state(ui.ctx(), it).is_some());
    if ui.input(|it| it.key_pressed(Key::Escape) && (was_in_text || it.pointer.any_down())) {
        history.cancel(world);
    }
    let now = ui.memory(egui::Memory::focused);
    let is_typing = core::mem::replace(focus, now) == now && now.is_some();
    if !is_typing && !ui.input(|input| input.pointer.any_down()) {
        history.close(world);
    }
    let mut panel = world.resource_mut::<AlignPanel>();
    if panel.selection != selection {
        panel.selection = selection;
    }
}

fn title(ui: &mut Ui, world: &World, summary: &Summary, selection: &mut Option<AlignSelection>) {
    let title = match &summary.selection {
        Some(AlignSelection::Profile(name)) => return drop(ui.heading(name)),
        Some(AlignSelection::Name(name)) => format!("{} × {name}", summary.members.len()),
        Some(AlignSelection::Entity(entity)) => {
            world.get::<Name>(*entity).map_or("Entity", Name::as_str).to_owned()
        }
        None => return,
    };
    ui.heading(title);
    if let Some(AlignProfile { name }) = summary.members.first().and_then(|&first| world.get(first))
    {
        let link = ui.link(format!("Tune its profile, {name}, to keep changes"));
        if link.on_hover_text("Edits here last until the profile next changes.").clicked() {
            let found = world.resource::<crate::profile::Directory>().find(name);
            *selection =
                Some(AlignSelection::Profile(found.map_or(name.as_str(), |it| it.0).to_owned()));
        }
    }
}

fn tuning(ui: &mut Ui, world: &mut World, summary: &Summary, settings: &AlignToNormal) -> Changes {
    let shown = |field: &Field| rows::Shown {
        value: (field.get)(settings),
        is_tuned: summary.is_mixed(field) || !field.agrees(settings, &default()),
        is_mixed: summary.is_mixed(field),
        no_effect: summary.no_effect(field),
    };
    let mut change = rows::percent(ui, shown(&FIELDS[0]));
    let mut changes = presets::show(ui, settings, FIELDS.iter().any(|it| summary.is_mixed(it)));
    let reading = Reading::take(world, summary);
    let plot = diagram::show(ui, settings, reading.as_ref());
    readout::show_misses(ui, plot, world, summary);
    readout::show_ground(ui, world, summary, reading.as_ref());

    let wheels = wheels::show(ui, world, summary);
    let legs = legs::show(ui, world, summary);
    for group in FIELDS[1..].chunk_by(|a, b| a.group == b.group) {
        let name = group[0].group;
        let mixed = group.iter().any(|field| summary.is_mixed(field));
        rows::section(name, mixed).default_open(name == FIELDS[1].group).show_unindented(
            ui,
            |ui| {
                for field in group {
                    change = rows::row(ui, field, shown(field)).or(change);
                }
            },
        );
    }
    changes.extend(change);
    Changes { settings: changes, wheels, legs }
}

fn undo_and_redo(ui: &mut Ui, world: &mut World, history: &mut History) {
    // A text field has its own use for the shortcut.
    let listening = !ui.ctx().egui_wants_keyboard_input();
    let pressed =
        |modifiers| listening && ui.input_mut(|input| input.consume_key(modifiers, Key::Z));
    let (redo, undo) =
        (pressed(Modifiers::COMMAND | Modifiers::SHIFT), pressed(Modifiers::COMMAND));
    if ui
        .add_enabled(history.can_undo(), egui::Button::new("Undo"))
        .on_hover_text("Ctrl+Z")
        .clicked()
        || undo
    {
        history.undo(world);
    }
    if ui
        .add_enabled(history.can_redo(), egui::Button::new("Redo"))
        .on_hover_text("Ctrl+Shift+Z")
        .clicked()
        || redo
    {
        history.redo(world);
    }
}
