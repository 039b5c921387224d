//! Keeping a footprint or a model that lies from creeping over a deck that rolls.

use crate::align::{gather::Gathered, options::Uses, probe::STEEPEST, support::GroundPlane};
use crate::simd::*;

/// The lanes that have to look again from another line than the one that they looked along, and a point on that.
#[derive(Default)]
pub(super) struct Correction {
    pub lanes: Mask,
    pub point: DVec3x8,
}

/// As a deck rolls, the rays of a footprint or a model sweep over it, so on a curved deck their plane rises and sinks a
/// little. Along up, that is also a move across the deck, and those moves would add up. So the entity looks again from
/// the point of its plane that is over its anchor as the deck sees it: along its last normal.
#[inline(always)]
pub(super) fn correct_for_roll(packet: &Gathered, plane: &GroundPlane) -> Correction {
    /// Of the parts of a normal that has been through the space of its surface and back.
    const ROUNDING: f32 = 1e-6;

    let Gathered { settings, previous, stillness, .. } = packet;
    let has_left_anchor =
        stillness.is_anchored & !plane.is_at_anchor & !settings.uses(Uses::Planet);
    if !has_left_anchor.any() {
        return Correction::default();
    }
    let anchor = previous.point();
    let normal = previous.normal();
    let before_roll = previous.normal_as_found();
    let facing = normal.dot(plane.normal);
    let height = (plane.point - anchor).as_vec3().dot(plane.normal) / facing;
    let has_rolled = (normal - before_roll).max_abs_element().simd_gt(ROUNDING);
    Correction {
        lanes: has_left_anchor & has_rolled & facing.simd_gt(STEEPEST),
        point: anchor + (normal * height).as_dvec3(),
    }
}
