//! [`SnapMode::Floor`](crate::SnapMode::Floor): how far to look, and when an entity is in the air.

use bevy::prelude::*;

use super::gather::Input;
use crate::ground::{GroundMiss, Hit, Probe};

/// Makes a line take in all the ground that the entity fell past in this frame.
pub(super) fn extend(input: &Input, probe: &mut Probe) {
    probe.step += fall(input);
    probe.reach = f32::INFINITY;
}

/// The hit, unless the entity is free of it.
pub(super) fn judge(input: &Input, hit: Hit) -> Result<Hit, GroundMiss> {
    let (height, rounding) = (hit.height as f32, input.rounding());
    let reach = input.settings.reach.unwrap_or(f32::INFINITY);
    let sticks = input.is_standing() && !is_lifted(input);
    let drop = if sticks { input.settings.step_height.min(reach) } else { 0.0 };
    if height < -drop - rounding {
        Err(GroundMiss::Airborne)
    } else if height > reach + fall(input) + rounding {
        Err(GroundMiss::OutOfReach)
    } else {
        Ok(hit)
    }
}

fn fall(input: &Input) -> f32 {
    let stride = input.stride.filter(|_| !input.teleported).unwrap_or_default();
    -stride.dot(input.up.direction.as_vec3a()).min(0.0)
}

/// Whether the game moved it up and away from its ground. Walking uphill does only the first, walking
/// downhill only the second, and riding a lift neither.
fn is_lifted(input: &Input) -> bool {
    let stride = input.stride.unwrap_or_default();
    let (up, normal) = (input.up.direction.as_vec3a(), Vec3A::from(input.last.plane().normal));
    // A level stride ends above the curve of a planet.
    let least = input.rounding() + 2.0 * stride.length_squared() / input.up.depth as f32;
    [stride, stride - input.drift].iter().all(|it| it.dot(up).min(it.dot(normal)) > least)
}
