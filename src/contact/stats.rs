//! How much work the plugin is doing.

use core::time::Duration;

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    platform::time::Instant,
    prelude::*,
};

use crate::schedule::{GroundSystems, PartSystems, UpdateGround, UpdateParts};

/// The work done in the plugin's last run. Each field is a Bevy diagnostic as well.
///
/// Only entities with [`AlignToNormal`](crate::AlignToNormal) are counted. Wheels, legs and drapes show in the
/// rays and the time. Legs do only if entities are aligned in `PostUpdate`.
#[derive(Resource, Clone, Debug, Default)]
#[non_exhaustive]
pub struct AlignStats {
    /// Entities that were aligned, because something had changed.
    pub awake: usize,
    /// Entities that had nothing to do.
    pub asleep: usize,
    /// Entities, awake or asleep, that have no ground.
    pub missing: usize,
    /// Rays that were cast at the ground. A footprint takes five, or nine with a `Support`, and a tyre five or
    /// more. A foot takes two to five. A drape casts rays only at ground that has no triangles.
    pub rays: usize,
    /// From the start of [`AlignSystems::Ground`](crate::AlignSystems::Ground) to the end of `Align`.
    pub time: Duration,
    started: Option<Instant>,
}

impl AlignStats {
    /// The diagnostic for [`awake`](Self::awake).
    pub const AWAKE: DiagnosticPath = DiagnosticPath::const_new("align/awake");
    /// The diagnostic for [`asleep`](Self::asleep).
    pub const ASLEEP: DiagnosticPath = DiagnosticPath::const_new("align/asleep");
    /// The diagnostic for [`missing`](Self::missing).
    pub const MISSING: DiagnosticPath = DiagnosticPath::const_new("align/missing");
    /// The diagnostic for [`rays`](Self::rays).
    pub const RAYS: DiagnosticPath = DiagnosticPath::const_new("align/rays");
    /// The diagnostic for [`time`](Self::time), in milliseconds.
    pub const TIME: DiagnosticPath = DiagnosticPath::const_new("align/time");
}

pub(crate) fn build(app: &mut App) {
    for path in [AlignStats::AWAKE, AlignStats::ASLEEP, AlignStats::MISSING, AlignStats::RAYS] {
        app.register_diagnostic(Diagnostic::new(path));
    }
    app.register_diagnostic(Diagnostic::new(AlignStats::TIME).with_suffix("ms"));
    app.init_resource::<AlignStats>()
        .add_systems(UpdateGround, start_clock.before(GroundSystems::Hierarchy))
        .add_systems(UpdateParts, publish_stats.in_set(PartSystems::Finish));
}

fn start_clock(mut stats: ResMut<AlignStats>) {
    stats.started = Some(Instant::now());
}

fn publish_stats(mut stats: ResMut<AlignStats>, mut diagnostics: Diagnostics) {
    stats.time = stats.started.take().map(|started| started.elapsed()).unwrap_or_default();
    diagnostics.add_measurement(&AlignStats::AWAKE, || stats.awake as f64);
    diagnostics.add_measurement(&AlignStats::ASLEEP, || stats.asleep as f64);
    diagnostics.add_measurement(&AlignStats::MISSING, || stats.missing as f64);
    diagnostics.add_measurement(&AlignStats::RAYS, || stats.rays as f64);
    diagnostics.add_measurement(&AlignStats::TIME, || stats.time.as_secs_f64() * 1e3);
}
