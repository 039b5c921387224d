//! When an entity that has been left alone keeps the pose that it had.

use crate::align::gather::{Gathered, Move};
use crate::align::{options::Uses, support::GroundPlane};
use crate::simd::*;

/// The lanes that keep their height over their plane. A clinger's up has turned with its last answer, so the same
/// plane could give it another.
#[inline(always)]
pub(crate) fn keeps_height(packet: &Gathered, plane: &GroundPlane) -> Mask {
    plane.is_kept & packet.motion.is(Move::Still) & packet.settings.uses(Uses::Cling)
}

/// The lanes that have not moved, and have this `translation` and `rotation` already, but for rounding.
///
/// To correct the rounding would make a second alignment differ from the first, and would have the plugin and Rapier
/// take turns for ever.
#[inline(always)]
pub(crate) fn keeps_pose(
    Gathered { placement, motion, .. }: &Gathered,
    plane: &GroundPlane,
    translation: &Vec3x8,
    rotation: &Quatx8,
) -> Mask {
    /// Of the parts of a quaternion, after a fit or a trip through a matrix.
    const ROUNDING: f32 = 1e-5;

    motion.is(Move::Still).and(|| {
        let local = &placement.local;
        let is_close =
            (*translation - local.translation).max_abs_element().simd_le(motion.tolerance);
        let is_in_place = if placement.space.has_parent() {
            is_close
        } else {
            is_close & plane.is_kept | translation.simd_eq(local.translation)
        };
        // A quaternion and its negative are the same rotation.
        let is_near = |sign: f32| {
            let gap = local.written_rotation + *rotation * f32x8::splat(sign);
            gap.xyz.max_abs_element().simd_le(ROUNDING) & gap.w.abs().simd_le(ROUNDING)
        };
        is_in_place & (is_near(1.0) | is_near(-1.0))
    })
}

/// The lanes of which nothing is to be written: the idle ones, and those that turn out to keep everything.
/// `rests_in_pose` has the lanes that keep their pose, and have no more easing to do.
#[inline(always)]
pub(crate) fn keeps_everything(
    packet: &Gathered,
    plane: &GroundPlane,
    rests_in_pose: Mask,
) -> Mask {
    let had_no_lag = || packet.previous.get::<f32x8>(|state| state.step_lag).simd_eq(0.0);
    packet.stillness.is_idle | (plane.is_kept & rests_in_pose).and(had_no_lag)
}
