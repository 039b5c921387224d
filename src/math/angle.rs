//! Angles between directions.

use bevy::math::{Vec2, Vec3};

use super::pair::Pair;

/// The angle between two vectors, in `0..=π` radians.
///
/// Unlike the `acos` of a dot product, it is accurate near both 0 and π.
#[must_use]
pub fn angle_between(a: Vec3, b: Vec3) -> f32 {
    Pair::new(a, b).map_or(0.0, |pair| pair.cross.length().atan2(pair.dot) as f32)
}

/// The unit axis and the angle, in `0..=π` radians, of the shortest arc from `from` to `to`.
///
/// At 0 and π the axis is the [documented perpendicular](super). For unusable input it is +Z.
#[must_use]
pub fn axis_angle(from: Vec3, to: Vec3) -> (Vec3, f32) {
    let axis = Pair::new(from, to).map_or(Vec3::Z, |pair| pair.axis().as_vec3());
    (axis, angle_between(from, to))
}

/// The angle from `from` to `to`, within ±π radians and positive counter-clockwise.
///
/// Opposite vectors give +π.
#[must_use]
pub fn signed_angle(from: Vec2, to: Vec2) -> f32 {
    // Adding zero turns -0 into +0, which decides the sign for opposite vectors.
    Pair::new(from.extend(0.0), to.extend(0.0))
        .map_or(0.0, |pair| (pair.cross.z + 0.0).atan2(pair.dot) as f32)
}

/// [`angle_between`] two vectors of about unit length, by way of Bevy's `ops`. With Bevy's feature `libm`,
/// its bits are the same on every platform.
pub(crate) fn portable_angle(a: Vec3, b: Vec3) -> f32 {
    let (a, b) = (a.as_dvec3(), b.as_dvec3());
    bevy::math::ops::atan2(a.cross(b).length() as f32, a.dot(b) as f32)
}
