//! [`SnapMode::Floor`](crate::SnapMode::Floor): how far to look, and when an entity is in the air.

use bevy::prelude::*;

use super::input::Input;
use crate::ground::{GroundMiss, Probe};

/// Makes a line take in all the ground that the entity fell past in this frame.
#[inline]
pub(super) fn extend(input: &Input, probe: &mut Probe) {
    probe.step += fall(input);
    probe.reach = f32::INFINITY;
}

/// Fails if the entity is free of ground at this `height` on its line.
#[inline]
pub(super) fn judge(input: &Input, height: f32) -> Result<(), GroundMiss> {
    let (reach, rounding) = (input.settings.reach.unwrap_or(f32::INFINITY), input.rounding());
    let sticks = || {
        -height <= input.settings.step_height.min(reach) + rounding
            && input.is_standing()
            && !is_lifted(input)
    };
    if height < -rounding && !sticks() {
        Err(GroundMiss::Airborne)
    } else if height > reach && height > reach + fall(input) + rounding {
        Err(GroundMiss::OutOfReach)
    } else {
        Ok(())
    }
}

#[inline]
fn fall(input: &Input) -> f32 {
    let fall = -input.stride().dot(input.up.axis);
    if fall > 0.0 && !input.was_teleported() { fall } else { 0.0 }
}

/// Whether the game moved it up and away from its ground. Walking uphill does only the first, walking
/// downhill only the second, and riding a lift neither.
#[inline]
fn is_lifted(input: &Input) -> bool {
    let (stride, drift) = (input.stride(), Vec3A::from(input.drift.unwrap_or_default()));
    // A level stride ends above the curve of a planet.
    let least = input.rounding() + 2.0 * stride.length_squared() / input.up.depth as f32;
    let is_away =
        |it: Vec3A| it.dot(input.up.axis) > least && it.dot(input.last.plane().normal) > least;
    is_away(stride) && is_away(stride - drift)
}
