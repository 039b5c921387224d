//! Putting an entity on the ground.

use bevy::math::{DVec3, Vec2, Vec3, Vec3A, ops};

use super::tilt::Tilt;
use crate::{
    align::{
        contact::Memory,
        heading::up_axis,
        input::Input,
        plane::{rise, step_in},
        rest::Rest,
        support::Plane,
    },
    settings::Support,
};

/// The cosine of 84°. On steeper ground, what is divided by it would grow without bound.
const STEEPEST: f32 = 0.1;

/// Where a snap puts an entity. Lengths are world units along up.
#[derive(Clone, Copy)]
pub(super) struct Height {
    /// In the parent's space.
    pub translation: Vec3,
    /// From the level that it was on to the plane.
    pub rise: f32,
    /// From the plane to where its foot would be at rest.
    pub lift: f32,
    /// From there to where it is shown, while it makes up a step.
    pub lag: f32,
}

/// `points` gives the ground on each of the entity's lines.
#[inline(always)]
pub(super) fn snap<P: Iterator<Item = DVec3>>(
    input: &Input,
    rest: &Rest,
    plane: &Plane,
    tilt: &Tilt,
    points: impl FnOnce() -> P,
    seconds: f32,
) -> Option<Height> {
    let settings = input.settings;
    settings.snap?;
    let up = if input.clings() { plane.normal } else { input.up.axis };
    let (mut shift, lift) = if input.coasts() && input.clings() {
        let Memory { sunk, lag, .. } = input.last.memory;
        ((up * sunk).as_dvec3(), -sunk - lag)
    } else if settings.support != Support::Mean && settings.footprint != Vec2::ZERO {
        (plane.point - rest.foot, supported_lift(input, rest, plane, tilt, up, points()))
    } else {
        (plane.point - rest.foot, lift(input, rest, plane.normal, tilt, up))
    };
    let rise = shift.as_vec3a().dot(up) - input.sunk();
    let lag = if settings.step_easing > 0.0 { lag(input, plane, lift, up, seconds) } else { 0.0 };
    if lift + lag != 0.0 {
        shift += up.as_dvec3() * f64::from(lift + lag);
    }
    let translation = shifted(input.transform.translation, input.space.vector_in_parent(shift));
    Some(Height { translation, rise, lift, lag })
}

/// How far above ground with this `normal` the foot has to be at rest, for it to touch after tilting.
#[inline(always)]
fn lift(input: &Input, rest: &Rest, normal: Vec3A, tilt: &Tilt, up: Vec3A) -> f32 {
    let mut gap = 0.0;
    if input.settings.base_radius > 0.0 {
        // Down, until the downhill rim of the base touches.
        gap -= input.settings.base_radius * tilt.goal.cross(normal).length();
    }
    if let Some(foot) = input.foot {
        let foot = Vec3A::from(input.transform.scale * foot);
        let swing = rest.attitude.rotation * foot - tilt.rotation * foot;
        gap += input.space.vector_in_world(swing.as_dvec3()).as_vec3a().dot(normal);
    }
    if gap == 0.0 { 0.0 } else { gap / up.dot(normal).max(STEEPEST) }
}

/// The same for a base that has to clear all `points`, or to reach down to all.
#[inline(never)]
fn supported_lift(
    input: &Input,
    rest: &Rest,
    plane: &Plane,
    tilt: &Tilt,
    up: Vec3A,
    points: impl Iterator<Item = DVec3>,
) -> f32 {
    let axis = up_axis(input.space.stance_of(tilt.rotation));
    let lifts =
        points.map(|it| (it - plane.point).as_vec3a().dot(axis) / up.dot(axis).max(STEEPEST));
    let extreme =
        lifts.reduce(if input.settings.support == Support::Above { f32::max } else { f32::min });
    extreme.unwrap_or_default() + lift(input, rest, axis, tilt, up)
}

/// How far above its true height the entity is to be shown, after any step that it has just taken.
#[inline(always)]
fn lag(input: &Input, plane: &Plane, lift: f32, up: Vec3A, seconds: f32) -> f32 {
    /// World units: far less than a pixel on anything in view.
    const SETTLED: f32 = 1e-4;

    if input.was_teleported() {
        return 0.0;
    }
    let (Memory { sunk, mut lag, .. }, least) = (input.last.memory, SETTLED + input.rounding());
    if input.last.is_hit() {
        let last = input.last.plane();
        let way =
            (plane.point - last.point).as_vec3a() - Vec3A::from(input.drift.unwrap_or_default());
        let (height, run) = (way.dot(up) + lift + sunk + lag, way.reject_from_normalized(up));
        let step = step_in(height, [rise(last.normal, run, up), rise(plane.normal, run, up)]);
        lag -= if step.abs() > least { step } else { 0.0 };
    }
    if lag != 0.0 {
        lag *= ops::exp2(-seconds / input.settings.step_easing);
    }
    if lag.abs() > least { lag } else { 0.0 }
}

/// `translation` moved by `shift`, unless that is no more than the rounding of the coordinates that
/// it would change. Chasing that would make a snapped entity creep.
#[inline(always)]
fn shifted(translation: Vec3, shift: DVec3) -> Vec3 {
    /// A coordinate that takes less than this share of the shift is not one that it changes.
    const NEGLIGIBLE: f32 = 1e-4;

    let (from, size) = (Vec3A::from(translation).abs(), shift.as_vec3a().abs());
    let is_rounding = size.cmple(Vec3A::splat(3.0 * f32::EPSILON * from.max_element())).all() && {
        let distance = size.element_sum();
        let changed =
            Vec3A::select(size.cmpgt(Vec3A::splat(distance * NEGLIGIBLE)), from, Vec3A::ZERO);
        distance <= changed.element_sum() * f32::EPSILON
    };
    if is_rounding { translation } else { (translation.as_dvec3() + shift).as_vec3() }
}
