//! Tilting a world rotation while its heading stays, and the reverse. All rotations are of unit length.

use crate::{math::arcs, simd::*};

/// A squared length below which a product of unit vectors is mostly rounding.
const VANISHING: f32 = 1e-10;

/// Sets `it` to the rotation with `axis` as its up and the compass bearing of `from`. Returns the `lanes`
/// in which that could be done: a rotation that faces along `up` has no bearing.
fn put_on_bearing(it: &mut Quatx8, lanes: Mask, from: &Quatx8, axis: &Vec3x8, up: &Vec3x8) -> Mask {
    let forward = axis.cross(from.forward().cross(*up)) * f32x8::ONE.copysign(axis.dot(*up));
    let (world, exists) = Quatx8::from_up_forward(*axis, forward);
    let lanes = lanes & exists & forward.length_squared().simd_gt(VANISHING);
    it.set_where(lanes, || world);
    lanes
}

/// `from`, tilted in some `lanes` until its up axis is `axis`. The lanes in `keep` keep their bearing.
pub(crate) fn tilted(from: &Quatx8, axis: &Vec3x8, up: &Vec3x8, lanes: Mask, keep: Mask) -> Quatx8 {
    let mut it = *from;
    let others =
        lanes & !(lanes & keep).and(|| put_on_bearing(&mut it, lanes & keep, from, axis, up));
    it.replace_where(others, || (arcs(from.up(), *axis, f32x8::ONE, others) * *from).normalize())
}

/// Turns `rest` about its own up axis to the heading of `written`: the inverse of [`tilted`].
pub(crate) fn steer(rest: &mut Quatx8, written: &Quatx8, up: &Vec3x8, keep: Mask) {
    let done = keep.and(|| put_on_bearing(rest, keep, written, &rest.up().normalize(), up));
    rest.map_where(!done, |rest| {
        // A swing-twist decomposition. Keeping only the twist undoes the shortest arc, and cannot make the
        // lean drift. Every twist of rest is a blend of rest and its half turn, so project onto those two.
        let half_turn = Quatx8::new(-rest.xyz.z, rest.w, rest.xyz.x, -rest.xyz.y);
        let twisted = rest * rest.dot(*written) + half_turn * half_turn.dot(*written);
        let (normalized, is_long) = (twisted.normalize(), twisted.dot(twisted).simd_gt(VANISHING));
        if is_long == Mask::ALL { normalized } else { is_long.select(normalized, rest) }
    });
}

/// Whether two rotations point the same way, seen from above, but for the rounding of reading a yaw
/// from one and making the other from it.
pub(crate) fn same_bearing(a: Quatx8, b: Quatx8, up: Vec3x8) -> Mask {
    /// Radians.
    const ROUNDING: f32 = 4e-6;

    let (a, b) = (a.forward(), b.forward());
    let sin = a.cross(b).dot(up).abs();
    sin.simd_lt(ROUNDING).and(|| sin.simd_lt(ROUNDING * (a.dot(b) - a.dot(up) * b.dot(up))))
}
