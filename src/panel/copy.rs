//! The button Copy as Rust, and what it then shows.

use bevy::prelude::*;
use bevy_egui::egui::{self, PopupCloseBehavior, SetOpenCommand, Ui};

use super::{legs::Weight, readout::show_notice, rust, selection::Summary, wheels::Travel};
use crate::profile::fields::FIELDS;

/// The last click of the button.
#[derive(Default)]
pub(super) struct Copied {
    code: String,
    is_on_clipboard: bool,
    /// The labels of the settings in which the selection's members differ.
    mixed: Vec<&'static str>,
}

impl Copied {
    pub fn show_button(&mut self, ui: &mut Ui, world: &mut World, summary: &Summary) {
        let button = ui.add_enabled(summary.settings.is_some(), egui::Button::new("Copy as Rust"));
        let button =
            button.on_hover_text("Put the builder chain for these settings on the clipboard.");
        if let Some(settings) = summary.settings.filter(|_| button.clicked()) {
            self.code = rust::builder_chain(&settings);
            self.mixed =
                FIELDS.iter().filter(|it| summary.is_mixed(it)).map(|it| it.label).collect();
            if let Some(travel) = Travel::of(world, summary).filter(|it| it.is_tuned) {
                self.code += &rust::travel_comment(&travel.first);
                self.mixed.extend(travel.is_mixed.then_some(Travel::LABEL));
            }
            if let Some(weight) = Weight::of(world, summary).filter(|weight| weight.is_tuned) {
                self.code += &rust::weight_comment(weight.first);
                self.mixed.extend(weight.is_mixed.then_some(Weight::LABEL));
            }
            self.is_on_clipboard = copy(ui.ctx(), world, &self.code);
        }
        egui::Popup::from_response(&button)
            .open_memory(button.clicked().then_some(SetOpenCommand::Bool(true)))
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .align(egui::RectAlign::TOP_START)
            .width(ui.max_rect().width())
            .show(|ui| self.show(ui));
    }

    fn show(&self, ui: &mut Ui) {
        let warning = ui.visuals().warn_fg_color;
        match self.is_on_clipboard {
            true => _ = ui.strong("Copied to the clipboard."),
            false => show_notice(ui, warning, "There is no clipboard here. Copy this by hand."),
        }
        if !self.mixed.is_empty() {
            let mixed = self.mixed.join(", ");
            show_notice(
                ui,
                warning,
                &format!("The members differ in {mixed}. This is the first of them."),
            );
        }
        // In a browser with no clipboard, bevy_egui throws an exception if a selection is copied.
        ui.add(
            egui::Label::new(egui::RichText::new(&self.code).monospace())
                .extend()
                .selectable(false),
        );
    }
}

/// Gives `false` if it is known to have failed.
#[cfg(not(target_arch = "wasm32"))]
fn copy(context: &egui::Context, world: &mut World, code: &str) -> bool {
    context.copy_text(code.to_owned());
    // egui does not tell how a copy went, so it is made here too, and read back.
    #[cfg(not(target_os = "android"))]
    let is_copied = world.get_resource_mut::<bevy_egui::EguiClipboard>().is_none_or(|mut it| {
        it.set_text(code);
        it.get_text().is_some_and(|it| it.lines().eq(code.lines()))
    });
    #[cfg(target_os = "android")]
    let (is_copied, _) = (false, world);
    if !is_copied {
        info!("There is no clipboard, so here are the settings:\n{code}");
    }
    is_copied
}

/// A page has a clipboard only on HTTPS or localhost. The text in a browser's own dialog can always be copied.
#[cfg(target_arch = "wasm32")]
fn copy(context: &egui::Context, _: &mut World, code: &str) -> bool {
    let Some(window) = web_sys::window() else { return false };
    if window.is_secure_context() {
        context.copy_text(code.to_owned());
    } else {
        let line = code.replace("\n    ", "").replace('\n', " ");
        _ = window.prompt_with_message_and_default("Copy these settings:", &line);
    }
    window.is_secure_context()
}
