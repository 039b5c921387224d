//! Putting an entity on the ground.

use bevy::math::{DVec3, Vec3, Vec3A};

use super::{Pose, tilt::Tilt};
use crate::align::{gather::Input, rest::Rest, support::Plane};

/// The cosine of 84°. On steeper ground, what is divided by it would grow without bound.
const STEEPEST: f32 = 0.1;

#[inline(always)]
pub(super) fn snap(input: &Input, rest: &Rest, plane: &Plane, tilt: &Tilt, pose: &mut Pose) {
    let Some(offset) = input.settings.snap.filter(|_| !input.coasts()) else {
        return;
    };
    let mut up = input.up.direction;
    let sunk = sink(input.settings.base_radius, tilt.goal, plane.normal, up.as_vec3());
    let mut shift = plane.point - rest.foot;
    if input.clings() {
        // Pivoting about the foot leaves the next line, along the new up, on the same point.
        shift += (plane.normal.as_dvec3() - up) * f64::from(offset);
        up = plane.normal.as_dvec3();
    }
    let shift = input.space.vector_in_parent(shift - up * f64::from(sunk));
    pose.transform.translation = shifted(input.transform.translation, shift);
    pose.contact.memory.sunk = sunk;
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
