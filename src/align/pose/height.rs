//! Putting an entity on the ground.

use bevy::math::{DVec3, Quat, Vec2, Vec3, Vec3A, ops};

use super::{Pose, tilt::Tilt};
use crate::{
    align::{
        contact::Memory,
        gather::Input,
        plane::{rise, step_in},
        rest::Rest,
        support::Plane,
    },
    settings::Support,
};

/// The cosine of 84°. On steeper ground, what is divided by it would grow without bound.
const STEEPEST: f32 = 0.1;

/// `points` gives the ground on each of the entity's lines.
#[inline(always)]
pub(super) fn snap<P: Iterator<Item = DVec3>>(
    input: &Input,
    rest: &Rest,
    plane: &Plane,
    tilt: &Tilt,
    points: impl FnOnce() -> P,
    seconds: f32,
    pose: &mut Pose,
) {
    let Some(offset) = input.settings.snap else {
        return;
    };
    let (mut up, mut shift) = (input.up.direction, plane.point - rest.foot);
    if input.clings() {
        // Pivoting about the foot leaves the next line, along the new up, on the same point.
        shift += (plane.normal.as_dvec3() - up) * f64::from(offset);
        shift += swing(input, rest.attitude.rotation, tilt.rest.rotation);
        up = plane.normal.as_dvec3();
    }
    let lift = match input.settings.support {
        Support::Above | Support::Below if input.settings.footprint != Vec2::ZERO => {
            supported_lift(input, plane, tilt, up.as_vec3(), points())
        }
        _ => lift(input, plane.normal, tilt, up.as_vec3()),
    };
    let Memory { sunk, lag: lagged, .. } = input.last.memory;
    let (shift, lift) = match input.coasts() {
        true => (up * f64::from(sunk), -sunk - lagged),
        false => (shift, lift),
    };
    let lag =
        if input.settings.step_easing > 0.0 { lag(input, plane, lift, up, seconds) } else { 0.0 };
    let shift = input.space.vector_in_parent(shift + up * f64::from(lift + lag));
    pose.transform.translation = shifted(input.transform.translation, shift);
    (pose.contact.memory.sunk, pose.contact.memory.lag) = (-lift - lag, lag);
    pose.settled = lag == 0.0;
}

/// How far above its true height the entity is to be shown, after any step that it has just taken.
#[inline(always)]
fn lag(input: &Input, plane: &Plane, lift: f32, up: DVec3, seconds: f32) -> f32 {
    /// World units: far less than a pixel on anything in view.
    const SETTLED: f32 = 1e-4;

    if input.teleported {
        return 0.0;
    }
    let (Memory { sunk, mut lag, .. }, least) = (input.last.memory, SETTLED + input.rounding());
    if input.last.is_hit() {
        let last = input.last.plane();
        let way = plane.point - last.point - input.drift.as_dvec3();
        let (height, run) =
            (way.dot(up) + f64::from(lift + sunk + lag), way.reject_from_normalized(up));
        let step =
            step_in(height, [rise(last.normal, run, up), rise(plane.normal, run, up)]) as f32;
        lag -= if step.abs() > least { step } else { 0.0 };
    }
    if lag != 0.0 {
        lag *= ops::exp2(-seconds / input.settings.step_easing);
    }
    if lag.abs() > least { lag } else { 0.0 }
}

/// How far above the plane the foot has to be at rest, for the tilted entity to stand as it should.
#[inline(always)]
fn lift(input: &Input, normal: Vec3, tilt: &Tilt, up: Vec3) -> f32 {
    let mut lift = -sink(input.settings.base_radius, tilt.goal, normal, up);
    if input.foot.is_some() {
        let swing = swing(input, tilt.rest.rotation, tilt.rotation).as_vec3();
        lift += swing.dot(normal) / up.dot(normal).max(STEEPEST);
    }
    lift
}

/// The same for a base that has to clear all `points`, or to reach down to all.
#[inline(never)]
fn supported_lift(
    input: &Input,
    plane: &Plane,
    tilt: &Tilt,
    up: Vec3,
    points: impl Iterator<Item = DVec3>,
) -> f32 {
    let axis = input.space.stance_of(tilt.rotation) * Vec3::Y;
    let lifts =
        points.map(|it| (it - plane.point).as_vec3().dot(axis) / up.dot(axis).max(STEEPEST));
    let extreme =
        lifts.reduce(if input.settings.support == Support::Above { f32::max } else { f32::min });
    extreme.unwrap_or_default() + lift(input, axis, tilt, up)
}

/// The move that keeps the foot in its place while the entity turns from one rotation to another.
#[inline(always)]
fn swing(input: &Input, from: Quat, to: Quat) -> DVec3 {
    input.foot.map_or(DVec3::ZERO, |foot| input.offset(foot, from) - input.offset(foot, to))
}

/// How far along `up` to lower a base of `radius`, square to `axis`, for its rim to touch the ground.
#[inline(always)]
fn sink(radius: f32, axis: Vec3, normal: Vec3, up: Vec3) -> f32 {
    match radius > 0.0 {
        true => radius * axis.cross(normal).length() / normal.dot(up).max(STEEPEST),
        false => 0.0,
    }
}

/// `translation` moved by `shift`, unless that is no more than the rounding of the coordinates that
/// it would change. Chasing that would make a snapped entity creep.
#[inline(always)]
fn shifted(translation: Vec3, shift: DVec3) -> Vec3 {
    /// A coordinate that takes less than this share of the shift is not one that it changes.
    const NEGLIGIBLE: f32 = 1e-4;

    let (from, size) = (Vec3A::from(translation), shift.as_vec3a().abs());
    let distance = size.element_sum();
    let changed =
        Vec3A::select(size.cmpgt(Vec3A::splat(distance * NEGLIGIBLE)), from.abs(), Vec3A::ZERO);
    match distance <= changed.element_sum() * f32::EPSILON {
        true => translation,
        false => (translation.as_dvec3() + shift).as_vec3(),
    }
}
