//! A summary of an entity's settings, an eighth of their size, which is made when they change.
//!
//! A stage reads `AlignToNormal` itself only for an option that the summary says is in use.

use bevy::prelude::*;

use super::pattern::RayPattern;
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
    KeepBearing,
    OneAxis,
    Limits,
    Easing,
    UprightOnMiss,
    Once,
    Riding,
}

impl Options {
    pub fn of(it: &AlignToNormal) -> Self {
        let rim = RayPattern::new(it, None).rim().len();
        let is_lying = it.snap.is_some() && it.foot == Foot::Underside;
        let uses = [
            (Uses::Upright, it.upright),
            (Uses::ModelUp, it.model_up != Dir3::Y),
            (Uses::OtherUp, matches!(it.up, AlignUp::Fixed(up) if up != Dir3::Y)),
            (Uses::Planet, it.up.planet().is_some()),
            (Uses::Cling, it.up == AlignUp::Cling),
            (Uses::Snap, it.snap.is_some()),
            (Uses::SnapOffset, it.snap.is_some_and(|offset| offset != 0.0)),
            (Uses::Foot, it.snap.is_some() && it.foot != Foot::Origin),
            (Uses::BaseRadius, it.base_radius > 0.0),
            (Uses::Planted, it.snap.is_some() && it.planted),
            (Uses::Underside, is_lying),
            (Uses::KeepsLean, is_lying && !it.upright && it.up != AlignUp::Cling),
            (Uses::Embed, it.snap.is_some() && it.embed > 0.0),
            (Uses::Floor, it.snap.is_some() && it.snap_mode == SnapMode::Floor),
            (Uses::StepEasing, it.step_easing > 0.0),
            (Uses::Reach, it.reach.is_some()),
            (Uses::SmoothNormals, it.normals == NormalMode::Smooth),
            (Uses::MaxSlope, it.max_slope.is_some()),
            (Uses::Footprint, rim > 0),
            (Uses::Support, rim > RayPattern::CORNERS),
            (Uses::KeepBearing, it.heading == HeadingMode::KeepBearing),
            (Uses::OneAxis, it.axes != TiltAxes::Both),
            (Uses::Limits, it.max_tilt.is_some() || it.pitch_limits != PitchLimits::NONE),
            (Uses::Easing, it.half_life > 0.0),
            (Uses::UprightOnMiss, it.on_miss == OnMiss::Upright),
            (Uses::Once, it.once),
            (Uses::Riding, it.riding),
        ];
        Self {
            fraction: (it.percent / 100.0).clamp(0.0, 1.0),
            step_height: it.step_height,
            layers: it.layers,
            bits: uses.iter().fold(0, |bits, &(option, is)| bits | u32::from(is) << option as u32),
        }
    }

    pub fn uses(&self, option: Uses) -> bool {
        self.bits >> option as u32 & 1 != 0
    }
}
