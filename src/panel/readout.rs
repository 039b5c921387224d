//! What the selection stands on, and what the plugin is doing.

use bevy::prelude::*;
use bevy_egui::egui;

use super::selection::Summary;
use crate::{
    contact::{AlignStats, GroundContact},
    host::{Hosts, Placed},
    math::angle_between,
};

/// One entity's ground. Angles are in degrees.
pub(super) struct Reading {
    pub slope: f32,
    pub tilt: f32,
    surface: Entity,
}

impl Reading {
    /// That of the first member with ground, if one comes soon.
    pub fn take(world: &mut World, summary: &Summary) -> Option<Self> {
        /// So many members are looked at, since this is done in each frame.
        const TRIED: usize = 100;

        let has_ground =
            |&entity: &Entity| Some((entity, world.get::<GroundContact>(entity)?.hit()?));
        let (entity, hit) = summary.members.iter().take(TRIED).find_map(has_ground)?;
        let tilt = world.run_system_cached_with(tilt_of, entity).ok()??;
        Some(Self { slope: hit.slope.to_degrees(), tilt: tilt.to_degrees(), surface: hit.surface })
    }
}

/// Radians between up and an entity's own up axis.
fn tilt_of(In(entity): In<Entity>, hosts: Hosts) -> Option<f32> {
    let Placed { place, host } = hosts.of(entity)?;
    let up = host.vertical_at(place.affine.translation).up;
    Some(angle_between(up.as_vec3(), host.axis.normalize_or(up).as_vec3()))
}

/// Always one line, so that the rows below it do not move.
pub(super) fn show_ground(
    ui: &mut egui::Ui,
    world: &World,
    summary: &Summary,
    reading: Option<&Reading>,
) {
    let line = reading.map_or("On no ground".to_owned(), |Reading { slope, tilt, surface }| {
        let surface =
            world.get::<Name>(*surface).map_or_else(|| surface.to_string(), Name::to_string);
        let whose = if summary.members.len() > 1 { "First: slope" } else { "Slope" };
        format!("{whose} {slope:.1}°, tilt {tilt:.1}°, on {surface}")
    });
    ui.add(egui::Label::new(line).truncate());
}

/// Draws `over` a place that has been laid out, so that a warning which comes and goes moves no row.
pub(super) fn show_misses(ui: &mut egui::Ui, over: egui::Rect, world: &World, summary: &Summary) {
    let count = summary.members.len();
    let own_miss = || world.get::<GroundContact>(*summary.members.first()?)?.miss();
    let warning = match count {
        1 => own_miss().map(|reason| format!("No ground. {reason}")),
        _ => summary
            .missing
            .map(|(missing, reason)| format!("{missing} of {count} have no ground. {reason}")),
    };
    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(over));
    if let Some(warning) = warning {
        show_notice(ui, ui.visuals().warn_fg_color, &warning);
    }
}

/// Plain text on a tinted plate, which is easier to read than coloured text.
pub(super) fn show_notice(ui: &mut egui::Ui, tint: egui::Color32, text: &str) {
    let fill = ui.visuals().window_fill.lerp_to_gamma(tint, 0.25);
    egui::Frame::NONE.fill(fill).corner_radius(4).inner_margin(5).show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        ui.strong(text);
    });
}

pub(super) fn show_stats(ui: &mut egui::Ui, stats: &AlignStats) {
    let AlignStats { awake, asleep, missing, rays, time, .. } = stats;
    ui.label(format!("{awake} awake, {asleep} asleep, {missing} missing"));
    ui.label(format!("{rays} rays and {:.2} ms in this frame", time.as_secs_f64() * 1e3));
}
