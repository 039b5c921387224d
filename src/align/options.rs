//! A summary of an entity's settings, which is made when they change.
//!
//! A stage reads `AlignToNormal` itself only for an option that the summary says is in use.

use bevy::prelude::*;

use super::{fingerprint::hash_settings, pattern::RayPattern};
use crate::contact::state::Options;
use crate::settings::{
    AlignToNormal, AlignUp, Foot, HeadingMode, NormalMode, OnMiss, PitchLimits, SnapMode, TiltAxes,
};

/// An option that is not at its default. Each is a bit.
#[derive(Clone, Copy)]
pub(crate) enum Uses {
    Upright,
    ModelUp,
    /// A fixed up that is not +Y.
    OtherUp,
    Planet,
    Cling,
    Snap,
    SnapOffset,
    Foot,
    BaseRadius,
    Planted,
    Underside,
    /// `Foot::Underside`, unless the entity is stood upright.
    KeepsLean,
    Embed,
    Floor,
    StepEasing,
    Reach,
    SmoothNormals,
    MaxSlope,
    Footprint,
    /// A footprint that stands above or below its ground.
    Support,
    /// A footprint that is taken to stand on tyres.
    Suspension,
    KeepBearing,
    OneAxis,
    Limits,
    Easing,
    UprightOnMiss,
    Once,
    Riding,
}

impl Options {
    pub fn of(settings: &AlignToNormal) -> Self {
        let pattern = RayPattern::new(settings, None);
        let rim = pattern.rim().len();
        let is_lying = settings.snap.is_some() && settings.foot == Foot::Underside;
        let uses = [
            (Uses::Upright, settings.upright),
            (Uses::ModelUp, settings.model_up != Dir3::Y),
            (Uses::OtherUp, matches!(settings.up, AlignUp::Fixed(up) if up != Dir3::Y)),
            (Uses::Planet, settings.up.planet().is_some()),
            (Uses::Cling, settings.up == AlignUp::Cling),
            (Uses::Snap, settings.snap.is_some()),
            (Uses::SnapOffset, settings.snap.is_some_and(|offset| offset != 0.0)),
            (Uses::Foot, settings.snap.is_some() && settings.foot != Foot::Origin),
            (Uses::BaseRadius, settings.base_radius > 0.0),
            (Uses::Planted, settings.snap.is_some() && settings.planted),
            (Uses::Underside, is_lying),
            (Uses::KeepsLean, is_lying && !settings.upright),
            (Uses::Embed, settings.snap.is_some() && settings.embed > 0.0),
            (Uses::Floor, settings.snap.is_some() && settings.snap_mode == SnapMode::Floor),
            (Uses::StepEasing, settings.step_easing > 0.0),
            (Uses::Reach, settings.reach.is_some()),
            (Uses::SmoothNormals, settings.normals == NormalMode::Smooth),
            (Uses::MaxSlope, settings.max_slope.is_some()),
            (Uses::Footprint, rim > 0),
            (Uses::Support, rim > RayPattern::CORNERS),
            (Uses::Suspension, pattern.has_tyres()),
            (Uses::KeepBearing, settings.heading == HeadingMode::KeepBearing),
            (Uses::OneAxis, settings.axes != TiltAxes::Both),
            (
                Uses::Limits,
                settings.max_tilt.is_some() || settings.pitch_limits != PitchLimits::NONE,
            ),
            (Uses::Easing, settings.half_life > 0.0),
            (Uses::UprightOnMiss, settings.on_miss == OnMiss::Upright),
            (Uses::Once, settings.once),
            (Uses::Riding, settings.riding),
        ];
        Self {
            fraction: (settings.percent / 100.0).clamp(0.0, 1.0),
            step_height: settings.step_height,
            layers: settings.layers,
            settings_hash: hash_settings(settings),
            planet: settings.up.planet(),
            bits: uses.iter().fold(0, |bits, &(option, is)| bits | u32::from(is) << option as u32),
        }
    }

    pub fn uses(&self, option: Uses) -> bool {
        self.bits >> option as u32 & 1 != 0
    }
}
