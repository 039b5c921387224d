//! How far to lean: the percentage, then the limits, then easing.

use core::f32::consts::{FRAC_PI_2, PI};

use bevy::math::{Quat, Vec3, ops};

use crate::{
    align::{
        gather::Input,
        rest::{Rest, tilted},
        state::Uses,
        support::GroundPlane,
    },
    math::{angle_between, arcs, partial_arc},
    settings::{AlignToNormal, PitchLimits, TiltAxes},
    simd::*,
};

/// Easing ends this near its goal, in radians: far less than a pixel on anything in view.
const SETTLED: f32 = 1e-4;
/// The smallest step of easing, in radians. A smaller one would be lost in rounding, for ever.
const SMALLEST_STEP: f32 = 1e-6;

/// How far a rotation has got.
pub(crate) struct Tilt {
    /// The up axis that easing is heading for, in world space.
    pub goal: Vec3x8,
    /// Those that have yet to arrive.
    pub easing: Mask,
}

/// Sets `it` to the rotation, in the parent's space.
#[inline(always)]
pub(crate) fn solve(
    input: &Input,
    rest: &Rest,
    plane: &GroundPlane,
    seconds: f32,
    it: &mut Quatx8,
) -> Tilt {
    let share = input.last::<f32x8>(|it| it.options.share);
    let leans = plane.holds() & share.simd_gt(0.0) & !input.uses(Uses::Cling);
    let mut normal = plane.normal;
    within_axes(&mut normal, input.uses(Uses::OneAxis), input, rest);
    let arc = arcs(rest.world.up(), normal, share, leans);
    let is_level = !leans | arc.simd_eq(Quatx8::splat(Quat::IDENTITY));
    *it = arc * rest.world;
    it.set_where(is_level, || rest.world);

    let mut goal = it.up();
    let limited = input.uses(Uses::Limits).filter(|lane| {
        let free = goal.at(lane);
        goal.set(lane, within_limits(free, rest.world.at(lane), input.own.settings[lane]));
        goal.at(lane) != free
    });
    let mut axis = goal;
    let easing = input.uses(Uses::Easing).and(|| ease(input, rest, seconds, &mut axis));

    let (is_level, keep) = (is_level & !(limited | easing), input.uses(Uses::KeepBearing));
    let redone = (limited | easing | keep) & !is_level;
    it.set_where(redone, || tilted(&rest.world, &axis.normalize(), &input.up.axis, redone, keep));
    input.space.make_local(it);
    it.set_where(is_level, || rest.rotation);
    Tilt { goal, easing }
}

/// Moves an up `axis` from its goal to where easing has got to. Gives the lanes that do not arrive.
#[inline(never)]
fn ease(input: &Input, rest: &Rest, seconds: f32, axis: &mut Vec3x8) -> Mask {
    let (applied, has_applied) = input.applied();
    let has_landed = Mask::from_fn(|lane| input.own.last[lane].state.has_landed);
    let lanes = input.uses(Uses::Easing) & has_applied & has_landed;
    // While it was held, the game was free to tumble it.
    let held = !input.had_ground & !input.uses(Uses::UprightOnMiss);
    let axis_of = |rotation: Quatx8| input.space.to_world(rotation.normalize()).up();
    let mut start = axis_of(applied.replace_where(held, || input.rotation));
    let on_planet = (lanes & input.uses(Uses::Planet) & !held).and(|| input.stored().1);
    start.map_where(on_planet, |start| {
        // Tilt lags behind the ground, but not behind gravity.
        arcs(axis_of(input.stored().0), input.up.axis, f32x8::ONE, on_planet) * start
    });

    let (goal, half_life) = (*axis, input.setting::<f32x8>(|it| it.half_life));
    let (remaining, kept) = ((start - goal).length(), (-seconds / half_life).exp2());
    let lanes = lanes & (remaining * kept).simd_ge(SETTLED);
    axis.set_where(lanes, || {
        let least = if seconds > 0.0 { SMALLEST_STEP / remaining } else { f32x8::ZERO };
        arcs(start, goal, least.fast_max(1.0 - kept), lanes) * start
    });
    // The lagging axis is fixed in the world, so a turn would make a bicycle roll.
    within_axes(axis, lanes & input.uses(Uses::OneAxis) & !input.uses(Uses::Cling), input, rest);
    lanes
}

#[inline(always)]
fn within_axes(axis: &mut Vec3x8, lanes: Mask, input: &Input, rest: &Rest) {
    axis.map_where(lanes, |axis| {
        let locked = input
            .setting::<Vec3x8>(|it| if it.axes == TiltAxes::Pitch { Vec3::X } else { Vec3::Z });
        axis.reject_from_normalized(rest.world * locked).normalize_or(|| rest.world.up())
    });
}

fn within_limits(mut axis: Vec3, rest: Quat, settings: &AlignToNormal) -> Vec3 {
    // A roll past 90° would read as a pitch of 180°.
    if settings.pitch_limits != PitchLimits::NONE && settings.axes != TiltAxes::Roll {
        axis = within_pitch(axis, rest, settings.pitch_limits);
    }
    let most = settings.max_tilt.filter(|&most| most < PI);
    most.map_or(axis, |most| within_cone(axis, rest * Vec3::Y, most))
}

fn within_pitch(axis: Vec3, rest: Quat, limits: PitchLimits) -> Vec3 {
    let limit = |radians| if radians < FRAC_PI_2 { radians } else { PI };
    let local = rest.conjugate() * axis;
    // With the nose up, the axis leans back, toward +Z.
    let pitch = ops::atan2(local.z, local.y);
    let allowed = pitch.clamp(-limit(limits.nose_down), limit(limits.nose_up));
    if allowed == pitch {
        return axis;
    }
    let (sin, cos) = ops::sin_cos(allowed);
    let length = ops::hypot(local.y, local.z);
    rest * Vec3::new(local.x, length * cos, length * sin)
}

fn within_cone(axis: Vec3, centre: Vec3, most: f32) -> Vec3 {
    let angle = angle_between(centre, axis);
    match angle > most {
        true => partial_arc(centre, axis, most / angle) * centre,
        false => axis,
    }
}
