//! Moving a stance's up axis while its heading stays, and the reverse.

use bevy::math::{Mat3, Quat, Vec3, Vec3A};

use crate::{math::rotation_arc, settings::HeadingMode};

/// A squared length below which a product of unit vectors is mostly rounding.
const VANISHING: f32 = 1e-10;

/// The stance with the unit vector `axis` as its up, facing as near to `forward` as it can.
pub(super) fn stance(axis: Vec3, forward: Vec3) -> Option<Quat> {
    let right = forward.cross(axis).try_normalize()?;
    Some(Quat::from_mat3(&Mat3::from_cols(right, axis, right.cross(axis))).normalize())
}

/// The stance with `axis` as its up and the compass bearing of `from`, where both have a bearing.
fn on_bearing(from: Quat, axis: Vec3, up: Vec3) -> Option<Quat> {
    let right = (from * Vec3::NEG_Z).cross(up);
    let forward = axis.cross(right) * axis.dot(up).signum();
    (forward.length_squared() > VANISHING).then(|| stance(axis, forward))?
}

/// `from`, tilted until its up axis is `axis`.
pub(super) fn tilted(from: Quat, axis: Vec3, up: Vec3, mode: HeadingMode) -> Quat {
    match mode {
        HeadingMode::KeepBearing => on_bearing(from, axis, up),
        HeadingMode::ShortestArc => None,
    }
    .unwrap_or_else(|| rotation_arc(from * Vec3::Y, axis) * from)
}

/// `rest`, turned about its own up axis to the heading of `written`: the inverse of [`tilted`].
#[inline(always)]
pub(super) fn steered(rest: Quat, written: Quat, up: Vec3, mode: HeadingMode) -> Quat {
    match mode {
        HeadingMode::KeepBearing => on_bearing(written, rest * Vec3::Y, up),
        HeadingMode::ShortestArc => None,
    }
    .unwrap_or_else(|| {
        // Keeping only the twist equals undoing the shortest arc, and cannot make the lean drift.
        let turn = rest.conjugate() * written;
        let twist = Quat::from_xyzw(0.0, turn.y, 0.0, turn.w);
        match twist.length_squared() > VANISHING {
            true => rest * twist.normalize(),
            false => rest,
        }
    })
}

/// Whether two stances point the same way, seen from above, but for the rounding of reading a yaw
/// from one and making the other from it.
#[inline(always)]
pub(super) fn same_bearing(a: Quat, b: Quat, up: Vec3) -> bool {
    /// Radians.
    const ROUNDING: f32 = 4e-6;

    let (a, b, up) = (a * Vec3A::Z, b * Vec3A::Z, Vec3A::from(up));
    let (sin, cos) = (a.cross(b).dot(up), a.dot(b) - a.dot(up) * b.dot(up));
    sin.abs() < ROUNDING * cos
}
