//! Moving a stance's up axis while its heading stays, and the reverse. Stances are of unit length.

use bevy::math::{Mat3A, Quat, Vec3, Vec3A, Vec4, Vec4Swizzles, vec4};

use crate::{math::rotation_arc, settings::HeadingMode};

/// A squared length below which a product of unit vectors is mostly rounding.
const VANISHING: f32 = 1e-10;

/// `stance * Vec3::Y`, in a third of the instructions.
#[inline(always)]
pub(super) fn up_axis(stance: Quat) -> Vec3A {
    let q = Vec4::from(stance);
    let (a, b) = (q.xxzw() * q.yxyw(), q.wzww() * q.zzxw());
    Vec3A::from_vec4(a * vec4(2.0, -2.0, 2.0, 0.0) + b * vec4(-2.0, -2.0, 2.0, 0.0) + Vec4::Y)
}

/// `stance * Vec3::NEG_Z`, likewise.
#[inline(always)]
fn forward_axis(stance: Quat) -> Vec3A {
    let q = Vec4::from(stance);
    let (a, b) = (q.xyxw() * q.zzxw(), q.wwyw() * q.yxyw());
    Vec3A::from_vec4(a * vec4(-2.0, -2.0, 2.0, 0.0) + b * vec4(-2.0, 2.0, 2.0, 0.0) - Vec4::Z)
}

/// The stance with the unit vector `axis` as its up, facing as near to `forward` as it can.
#[inline(always)]
pub(super) fn stance(axis: Vec3A, forward: Vec3A) -> Option<Quat> {
    let right = forward.cross(axis).try_normalize()?;
    Some(Quat::from_mat3a(&Mat3A::from_cols(right, axis, right.cross(axis))))
}

/// The stance with `axis` as its up and the compass bearing of `from`, where both have a bearing.
#[inline]
fn on_bearing(from: Quat, axis: Vec3A, up: Vec3A) -> Option<Quat> {
    let forward = axis.cross(forward_axis(from).cross(up)) * 1f32.copysign(axis.dot(up));
    (forward.length_squared() > VANISHING).then(|| stance(axis, forward))?
}

/// `from`, tilted until its up axis is `axis`.
#[inline]
pub(super) fn tilted(from: Quat, axis: Vec3A, up: Vec3A, mode: HeadingMode) -> Quat {
    match mode {
        HeadingMode::KeepBearing => on_bearing(from, axis, up),
        HeadingMode::ShortestArc => None,
    }
    .unwrap_or_else(|| rotation_arc(from * Vec3::Y, axis.into()) * from)
}

/// `rest`, turned about its own up axis to the heading of `written`: the inverse of [`tilted`].
#[inline(always)]
pub(super) fn steered(rest: Quat, written: Quat, up: Vec3A, mode: HeadingMode) -> Quat {
    match mode {
        HeadingMode::KeepBearing => on_bearing(written, up_axis(rest).normalize(), up),
        HeadingMode::ShortestArc => None,
    }
    .unwrap_or_else(|| {
        // Keeping only the twist equals undoing the shortest arc, and cannot make the lean drift. All
        // twists of rest are blends of it and its half turn, so this is a projection onto those.
        let (rest, written) = (Vec4::from(rest), Vec4::from(written));
        let half_turn = rest.zwxy() * vec4(-1.0, 1.0, 1.0, -1.0);
        let twisted =
            rest * rest.dot_into_vec(written) + half_turn * half_turn.dot_into_vec(written);
        let length_squared = twisted.dot_into_vec(twisted);
        Quat::from_vec4(if length_squared.x > VANISHING {
            twisted / length_squared.x.sqrt()
        } else {
            rest
        })
    })
}

/// Whether two stances point the same way, seen from above, but for the rounding of reading a yaw
/// from one and making the other from it.
#[inline(always)]
pub(super) fn same_bearing(a: Quat, b: Quat, up: Vec3A) -> bool {
    /// Radians.
    const ROUNDING: f32 = 4e-6;

    let (a, b) = (forward_axis(a), forward_axis(b));
    let sin = a.cross(b).dot(up).abs();
    sin < ROUNDING && sin < ROUNDING * (a.dot(b) - a.dot(up) * b.dot(up))
}
