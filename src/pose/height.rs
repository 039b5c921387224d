//! Putting an entity on the ground.

use bevy::math::{DVec3, Vec3};

/// How far along `up` to lower a base of `radius`, square to `axis`, for its rim to touch the ground.
#[inline(always)]
pub(crate) fn sink(radius: f32, axis: impl FnOnce() -> Vec3, normal: Vec3, up: Vec3) -> f32 {
    /// The cosine of 84°. On a cliff the depth would grow without bound.
    const STEEPEST: f32 = 0.1;

    match radius > 0.0 {
        true => radius * axis().cross(normal).length() / normal.dot(up).max(STEEPEST),
        false => 0.0,
    }
}

/// `translation` moved by `shift`, unless that is no more than the rounding of the coordinates that
/// it would change. Chasing that would make a snapped entity creep.
#[inline(always)]
pub(crate) fn shifted(translation: Vec3, shift: DVec3) -> Vec3 {
    /// A coordinate that takes less than this share of the shift is not one that it changes.
    const NEGLIGIBLE: f64 = 1e-4;

    if shift.x == 0.0 && shift.z == 0.0 {
        let from = f64::from(translation.y);
        let is_rounding = shift.y.abs() <= from.abs() * f64::from(f32::EPSILON);
        return translation.with_y(if is_rounding { from } else { from + shift.y } as f32);
    }
    let (from, size) = (translation.as_dvec3(), shift.abs());
    let distance = size.element_sum();
    let changed =
        DVec3::select(size.cmpgt(DVec3::splat(distance * NEGLIGIBLE)), from.abs(), DVec3::ZERO);
    match distance <= changed.element_sum() * f64::from(f32::EPSILON) {
        true => translation,
        false => (from + shift).as_vec3(),
    }
}
