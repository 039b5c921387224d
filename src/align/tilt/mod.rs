//! Stage 7, tilt: how far to lean. The percentage applies first, then the limits, then easing.
//!
//! - Needs: the `Rest` and the `GroundPlane`.
//! - Gives: a [`Tilt`]. A clinger's rest is carried onto its new ground.

mod limits;

use bevy::math::{Quat, Vec3};

use self::limits::within_limits;
use crate::align::gather::{Gathered, Move, Settings};
use crate::align::rest::{Rest, tilted};
use crate::{
    align::{options::Uses, support::GroundPlane},
    contact::state::Footing,
};
use crate::{math::arcs, settings::TiltAxes, simd::*};

/// Easing ends this near its goal, in radians: far less than a pixel on anything in view.
const SETTLED: f32 = 1e-4;
/// The smallest step of easing, in radians. A smaller one would be lost in rounding, for ever.
const SMALLEST_STEP: f32 = 1e-6;

#[derive(Clone, Default)]
pub(crate) struct Tilt {
    /// In the parent's space.
    pub rotation: Quatx8,
    /// The up axis that easing is heading for, in world space. It is set only for the options that need it.
    pub goal: Vec3x8,
    pub is_easing: Mask,
    /// How far the tilt moves the foot, in world space. It is set only for the lanes that have one.
    pub swing: Vec3x8,
}

pub(crate) fn solve_tilt(
    packet: &Gathered,
    rest: &mut Rest,
    plane: &GroundPlane,
    seconds: f32,
    tilt: &mut Tilt,
) {
    let Gathered { settings, placement, .. } = packet;
    let clings = settings.uses(Uses::Cling) & plane.holds();
    if clings.any() {
        rest.stand_along(&plane.normal, clings, Mask::NONE, &placement.space);
        rest.place_foot(placement);
    }
    let leans = plane.holds() & settings.fraction.simd_gt(0.0) & !settings.uses(Uses::Cling);
    let mut normal = plane.normal;
    within_axes(&mut normal, settings.uses(Uses::OneAxis), settings, rest);
    let arc = arcs(rest.world.up(), normal, settings.fraction, leans);
    let mut is_at_rest = !leans | arc.simd_eq(Quatx8::splat(Quat::IDENTITY));
    tilt.rotation = arc * rest.world;
    tilt.rotation.set_where(is_at_rest, || rest.world);
    tilt.is_easing = Mask::NONE;

    let needs_axis = [Uses::Limits, Uses::Easing, Uses::KeepBearing, Uses::BaseRadius];
    if settings.uses_any(needs_axis).any() {
        is_at_rest &= !limit_and_ease(packet, rest, plane, seconds, is_at_rest, tilt);
    }
    placement.space.make_local(&mut tilt.rotation);
    tilt.rotation.set_where(is_at_rest, || rest.local);
    if placement.has_foot.any() {
        tilt.swing = placement.space.vector_in_world(tilt.rotation * placement.foot - rest.foot);
    }
}

/// Sets the goal of a `tilt`, whose rotation is still a world rotation, and makes that rotation again for the options
/// that change its up axis or keep its bearing. Returns the lanes that are limited or easing.
fn limit_and_ease(
    packet: &Gathered,
    rest: &Rest,
    plane: &GroundPlane,
    seconds: f32,
    is_at_rest: Mask,
    tilt: &mut Tilt,
) -> Mask {
    let Gathered { settings, placement, .. } = packet;
    let Tilt { rotation, goal, is_easing, .. } = tilt;
    *goal = rotation.up();
    let is_limited = settings.uses(Uses::Limits).filter(|lane| {
        let free = goal.at(lane);
        goal.set(lane, within_limits(free, rest.world.at(lane), settings.each[lane]));
        goal.at(lane) != free
    });
    let mut axis = *goal;
    *is_easing = settings.uses(Uses::Easing).and(|| ease(packet, rest, plane, seconds, &mut axis));

    let keeps_bearing = settings.uses(Uses::KeepBearing);
    let redone = is_limited | *is_easing | keeps_bearing & !is_at_rest;
    rotation.set_where(redone, || {
        tilted(&rest.world, &axis.normalize(), &placement.up.axis, redone, keeps_bearing)
    });
    is_limited | *is_easing
}

/// Moves an up `axis` from its goal back to where easing has got to. Returns the lanes that do not arrive.
fn ease(
    Gathered { settings, placement, previous, motion, .. }: &Gathered,
    rest: &Rest,
    plane: &GroundPlane,
    seconds: f32,
    axis: &mut Vec3x8,
) -> Mask {
    let has_landed = Mask::from_fn(|lane| previous.contacts[lane].state.footing != Footing::NotYet);
    let lanes = settings.uses(Uses::Easing)
        & previous.has_applied
        & has_landed
        & !motion.is(Move::Teleported);
    // While an entity had no ground and was held, the game was free to tumble it.
    let was_held = !previous.had_ground & !settings.uses(Uses::UprightOnMiss);
    let axis_of = |rotation: Quatx8| placement.space.rotation_in_world(rotation.normalize()).up();
    let mut start = axis_of(previous.applied.replace_where(was_held, || placement.local.rotation));
    let on_planet = lanes & settings.uses(Uses::Planet) & !was_held & previous.has_rest;
    start.map_where(on_planet, |start| {
        // Tilt lags behind the ground, but not behind gravity.
        arcs(axis_of(previous.rest), placement.up.axis, f32x8::ONE, on_planet) * start
    });

    let (goal, half_life) = (*axis, settings.get::<f32x8>(|it| it.half_life));
    let (remaining, kept) = ((start - goal).length(), (-seconds / half_life).exp2());
    let lanes = lanes & (remaining * kept).simd_ge(SETTLED);
    axis.set_where(lanes, || {
        let least = if seconds > 0.0 { SMALLEST_STEP / remaining } else { f32x8::ZERO };
        arcs(start, goal, least.fast_max(1.0 - kept), lanes) * start
    });
    let vehicles = lanes & plane.vehicles() & plane.holds();
    axis.map_where(vehicles, |axis| {
        // A vehicle that lands on one end is held up by its lagging height, while its tilt catches up.
        let height =
            previous.get::<f32x8>(|state| state.step_lag) + plane.suspension.landing_height;
        let allowed = plane.suspension.allowed_lag().fast_max(height * kept);
        let lag = axis - goal;
        let dip = plane.suspension.dip(lag);
        axis.replace_where(dip.simd_gt(allowed), || (goal + lag * (allowed / dip)).normalize())
    });
    // The lagging axis is fixed in the world, so a turn would make a bicycle roll.
    within_axes(
        axis,
        lanes & settings.uses(Uses::OneAxis) & !settings.uses(Uses::Cling),
        settings,
        rest,
    );
    lanes
}

/// Takes out of an up `axis` the pitch or the roll that `TiltAxes` forbids.
fn within_axes(axis: &mut Vec3x8, lanes: Mask, settings: &Settings, rest: &Rest) {
    axis.map_where(lanes, |axis| {
        let locked =
            settings.get::<Vec3x8>(|it| if it.axes == TiltAxes::Pitch { Vec3::X } else { Vec3::Z });
        axis.reject_from_normalized(rest.world * locked).normalize_or(|| rest.world.up())
    });
}
