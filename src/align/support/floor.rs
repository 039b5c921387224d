//! [`SnapMode::Floor`](crate::SnapMode::Floor): how far to look, and when an entity is in the air.

use super::GroundPlane;
use crate::{
    align::{gather::Input, state::Uses},
    contact::GroundMiss,
    ground::Rayx8,
    simd::*,
};

/// Makes a line take in all the ground that the entity fell past in this frame.
#[inline(always)]
pub(crate) fn extend_for_fall(input: &Input, rays: &mut Rayx8) {
    let lanes = input.uses(Uses::Floor);
    rays.step.map_where(lanes, |step| step + fall(input));
    rays.reach.set_where(lanes, || f32x8::INFINITY);
}

/// Takes the plane from those of some `lanes` that are free of ground at this `height` on their line.
#[inline(never)]
pub(crate) fn judge(input: &Input, lanes: Mask, height: f32x8, plane: &mut GroundPlane) {
    let (reach, rounding) = (input.reach(), input.rounding);
    let sticks = || {
        let is_near = (-height).simd_le(input.step.fast_min(reach) + rounding);
        (is_near & input.is_standing()).and(|| !is_lifted(input))
    };
    plane.lose((lanes & height.simd_lt(-rounding)).and(|| !sticks()), GroundMiss::Airborne);
    let is_buried = || height.simd_gt(reach + fall(input) + rounding);
    plane.lose((lanes & height.simd_gt(reach)).and(is_buried), GroundMiss::OutOfReach);
}

#[inline(always)]
fn fall(input: &Input) -> f32x8 {
    let fall = -input.displacement.dot(input.up.axis);
    (fall.simd_gt(0.0) & !input.was_teleported).select(fall, f32x8::ZERO)
}

/// Whether the game moved it up and away from its ground. Walking uphill does only the first, walking
/// downhill only the second, and riding a lift neither.
#[inline(always)]
fn is_lifted(input: &Input) -> Mask {
    let Input { displacement, ground_displacement, up, .. } = input;
    // A level stride ends above the curve of a planet.
    let least = input.rounding + 2.0 * displacement.length_squared() / narrow(up.depth);
    let is_away = |it: Vec3x8| {
        it.dot(up.axis).simd_gt(least).and(|| it.dot(input.last_normal()).simd_gt(least))
    };
    is_away(*displacement).and(|| is_away(*displacement - *ground_displacement))
}
