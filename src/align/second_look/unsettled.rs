//! Which entities have to look again.

use crate::align::gather::{Gathered, Move};
use crate::align::probe::{PacketRays, can_look_again};
use crate::align::{options::Uses, support::GroundPlane};
use crate::simd::*;

/// The lanes that might find another plane from the one that they have found. Those that are `corrected` always might.
#[inline(always)]
pub(super) fn are_unsettled(
    packet: &Gathered,
    rays: PacketRays,
    plane: &GroundPlane,
    corrected: Mask,
) -> Mask {
    let Gathered { settings, placement, previous, motion, .. } = packet;
    let is_standing = motion.is_standing(previous);
    // An entity that jumps or lands has a path, which a look from the ground knows nothing of.
    let is_in_flight = (settings.uses(Uses::Floor) & !motion.is(Move::Teleported))
        .and(|| !is_standing | motion.is_lifted(&placement.up, previous));
    let is_settled =
        plane.is_kept | is_standing & have_followed_slope(packet, rays, plane) & !corrected;
    can_look_again(settings) & plane.holds() & !(is_in_flight | is_settled)
}

/// The lanes whose plane has changed by no more than their move over a slope accounts for. Such an entity is nearly
/// where it looked from, and if it is on its way it is about to look again anyway.
#[inline(always)]
fn have_followed_slope(packet: &Gathered, rays: PacketRays, plane: &GroundPlane) -> Mask {
    /// The rise over run of 63°.
    const STEEPEST: f32 = 2.0;

    let Gathered { placement, previous, motion, .. } = packet;
    let to_corner =
        rays.rim.first().map(|rim| (rim.origin - rays.centre.origin).as_vec3().length());
    let size = to_corner.unwrap_or_default().fast_max(placement.lying_height);
    let turn = (plane.normal - previous.normal_as_found()).length();
    let rise = (plane.point - rays.centre.origin).as_vec3().dot(placement.up.axis);
    let run = (motion.displacement - motion.ground_displacement).length();
    let change = rise.abs().fast_max(turn * size);
    // A child that restarts looks from where the game put it, and not from its last plane.
    change.simd_le(STEEPEST * run + motion.tolerance) | motion.is(Move::Restarted)
}
