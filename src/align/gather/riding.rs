//! Taking an entity along with its ground: its pose if it rides, and its rest if the game has turned both.

use super::{decision::Move, ground_move::GroundMove, motion::Motion};
use super::{placement::Placement, previous::Previous, settings::Settings};
use crate::{align::options::Uses, simd::*};

/// Takes each rider along with the point that it stands on. Turns the remembered rotations by what the ground has
/// turned, so that no heading is read into that and easing goes on.
pub(crate) fn go_with_ground(
    (ground, motion): (&GroundMove, &Motion),
    settings: &Settings,
    placement: &mut Placement,
    previous: &mut Previous,
) {
    let rides = motion.is(Move::Rode);
    placement.local.translation.map_where(rides, |translation| {
        let mut shift = ground.slip.as_dvec3();
        placement.space.put_in_parent(&mut shift);
        (translation.as_dvec3() + shift).as_vec3()
    });

    // An entity that the ground has slid under was only steered, whichever way.
    let mut turn = ground.turn;
    let turned_alike = || {
        (!placement.local.written_rotation.simd_eq(previous.applied)).and(|| {
            let slid = motion.ground_displacement.reject_from_normalized(placement.up.axis);
            let likeness = |rotation: Quatx8| placement.local.rotation.dot(rotation).abs();
            slid.max_abs_element().simd_le(motion.tolerance)
                & likeness(turn * previous.applied).simd_gt(likeness(previous.applied))
        })
    };
    let lanes = (ground.has_turned & previous.has_applied & !motion.is(Move::Teleported))
        .and(|| rides | turned_alike());
    // Under a fixed up, rest takes only the heading, since the lean comes from the percentage.
    turn.map_where(lanes & !settings.uses_any([Uses::Planet, Uses::Cling]), |turn| {
        let Some(&parent) = placement.space.parent_rotation() else {
            return yaw_of(turn, placement, previous);
        };
        parent.conjugate()
            * yaw_of(parent * turn * parent.conjugate(), placement, previous)
            * parent
    });

    let (turned, local) = (|it: Quatx8| (turn * it).normalize(), &mut placement.local);
    previous.rest.map_where(lanes, turned);
    previous.applied.map_where(lanes, turned);
    local.written_rotation.map_where(lanes & rides, turned);
    local.rotation.set_where(lanes & rides, || local.written_rotation);
    local.translation.map_where(lanes & rides, |translation| {
        let from_contact = previous.get::<Vec3x8>(|it| it.translation - it.anchor.point_in_parent);
        translation + (turn * from_contact - from_contact)
    });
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
