//! Taking an entity along with its ground: its pose if it rides, and its rest if the game has turned both.

use bevy::prelude::*;

use super::{motion::Motion, placement::Placement, previous::Previous, settings::Settings};
use super::{surface_frames::SurfaceFrames, travel::Travel};
use crate::{align::options::Uses, simd::*};

/// Moves riders with their ground, and puts children that restart back where the game placed them.
#[inline(always)]
pub(crate) fn move_with_ground(
    travel: &Travel,
    motion: &Motion,
    Placement { local, space, .. }: &mut Placement,
) {
    local.translation.map_where(motion.rides, |translation| {
        let mut shift = (travel.written - travel.against_ground).as_dvec3();
        space.put_in_parent(&mut shift);
        (translation.as_dvec3() + shift).as_vec3()
    });
    local.translation.set_where(motion.restarts, || motion.placed);
}

/// Turns the remembered rotations by what the ground has turned, so that no heading is read into that and
/// easing goes on. A rider's `Transform` is turned too. Returns the lanes that were turned.
pub(crate) fn turn_with_ground(
    settings: &Settings,
    surfaces: &SurfaceFrames,
    motion: &Motion,
    placement: &mut Placement,
    previous: &mut Previous,
) -> Mask {
    let (before, now) = (
        previous.get::<Quatx8>(|it| Quat::from_array(it.anchor.surface_rotation)),
        placement.space.rotation_of(surfaces),
    );
    let is_known = previous.has_applied & surfaces.found & !motion.was_teleported;
    let mut lanes = is_known.and(|| !before.simd_eq(now)).and(|| before.dot(before).simd_gt(0.5));
    let was_written = lanes.and(|| !placement.local.written_rotation.simd_eq(previous.applied));
    lanes &= motion.rides | was_written;
    if !lanes.any() {
        return lanes;
    }
    let mut turn = now * before.conjugate();
    // An entity that the ground has slid under was only steered, whichever way.
    let slid = motion
        .ground_displacement
        .reject_from_normalized(placement.up.axis)
        .max_abs_element()
        .simd_gt(motion.tolerance);
    let likeness = |it: Quatx8| placement.local.rotation.dot(it).abs();
    lanes &= motion.rides
        | (lanes & !motion.rides)
            .and(|| likeness(turn * previous.applied).simd_gt(likeness(previous.applied)) & !slid);
    // Under a fixed up, rest takes only the heading, since the lean comes from the percentage.
    let has_fixed_up = lanes & !(settings.uses(Uses::Planet) | settings.uses(Uses::Cling));
    turn.map_where(has_fixed_up, |turn| match placement.space.parent_rotation() {
        Some(parent) => {
            parent.conjugate()
                * yaw_of(parent * turn * parent.conjugate(), placement, previous)
                * parent
        }
        None => yaw_of(turn, placement, previous),
    });
    let turned = |it: Quatx8| (turn * it).normalize();
    previous.rest.map_where(lanes, turned);
    previous.applied.map_where(lanes, turned);
    let local = &mut placement.local;
    local.written_rotation.map_where(lanes & motion.rides, turned);
    local.rotation.set_where(lanes & motion.rides, || local.written_rotation);
    lanes
}

/// The turn about up that keeps an entity facing the same way along a deck that has had this `turn`.
///
/// To add up the twist of each turn instead would make a rider drift on a boat that rocks.
fn yaw_of(turn: Quatx8, Placement { space, up, .. }: &Placement, previous: &Previous) -> Quatx8 {
    /// The cosine of 84°. A deck that is steeper than this counts as level.
    const STEEPEST: f32 = 0.1;

    let (up, rest) = (up.axis, space.rotation_in_world(previous.rest));
    let faces_sideways = rest.forward().dot(up).abs().simd_lt(0.9);
    let before = faces_sideways.select(rest.forward(), rest.up()).reject_from_normalized(up);
    let deck = turn.conjugate() * previous.normal();
    let rise = deck.dot(up).simd_gt(STEEPEST).select(-before.dot(deck) / deck.dot(up), f32x8::ZERO);
    let after = (turn * (before + up * rise)).reject_from_normalized(up);
    // The noacos quaternion. It vanishes only for a half turn.
    let lengths = (before.length_squared() * after.length_squared()).sqrt();
    let (sin, cos) = (before.cross(after).dot(up), lengths + before.dot(after));
    let sin = (sin.abs() + cos).simd_gt(1e-6).select(sin, f32x8::ONE);
    Quatx8 { xyz: up * sin, w: cos }.normalize()
}
