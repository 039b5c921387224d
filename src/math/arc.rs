//! Shortest arcs, without trigonometry.

use core::ops::{Add, Mul, Sub};

use bevy::math::{DMat3, DVec3, Mat3, Quat, Rot2, Vec2, Vec3};

use super::pair::Pair;

/// The shortest rotation that takes the direction of `from` onto that of `to`.
///
/// This is the noacos quaternion, `(a × b, ‖a‖‖b‖ + a·b)` normalised. It is within 1e-6 rad at
/// every angle.
#[must_use]
#[inline]
pub fn rotation_arc(from: Vec3, to: Vec3) -> Quat {
    Pair::new(from, to).map_or(Quat::IDENTITY, |pair| pair.arc().as_quat())
}

/// `fraction` of the way along [`rotation_arc`]: the slerp from the identity to it.
///
/// `fraction` is clamped to `0..=1`, and NaN counts as 0. The result is within 2e-6 rad at every
/// angle. For many at once, use [`partial_arcs`](super::partial_arcs).
#[must_use]
pub fn partial_arc(from: Vec3, to: Vec3, fraction: f32) -> Quat {
    let Some(pair) = Pair::new(from, to).filter(|_| fraction > 0.0) else {
        return Quat::IDENTITY;
    };
    let arc = pair.arc();
    // The series converges quickly on half of the arc, so take the share of that and double it.
    let half_cos = (0.5 + 0.5 * arc.w).sqrt();
    let ratio = sine_ratio(f64::from(fraction.min(1.0)), half_cos, 8);
    let half = arc.xyz() * (0.5 * ratio / half_cos);
    let sin_squared = half.length_squared();
    let whole = half * (2.0 * (1.0 - sin_squared).sqrt());
    Quat::from_vec4(whole.extend(1.0 - 2.0 * sin_squared).as_vec4())
}

/// `sin(t·x) / sin(x)`, as so many `terms` of a series in `cos(x) − 1`.
///
/// Each term is at most 0.15 of the one before for `x` up to 45°.
#[inline(always)]
pub(super) fn sine_ratio<T>(t: T, cos: T, terms: u8) -> T
where
    T: Copy + From<f32> + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let one = T::from(1.0);
    let (step, t_squared) = (cos - one, t * t);
    let mut sum = one;
    for i in (1..terms).rev().map(f32::from) {
        let factor = (t_squared - T::from(i * i)) * T::from(1.0 / (i * (2.0 * i + 1.0)));
        sum = one + factor * step * sum;
    }
    t * sum
}

/// The matrix of the shortest rotation that takes the unit vector `from` onto the unit vector `to`.
///
/// This is the noacos matrix, `c·I + [v]× + v·vᵀ/(1 + c)` with `v = from × to` and `c = from·to`.
/// Up to 120° it takes no square root. Beyond that, or if the vectors are not of unit length, it is
/// made from [`rotation_arc`]. Every element is within 1e-5.
///
/// It multiplies column vectors, `matrix * from == to`, and is stored column by column. Code that
/// multiplies row vectors, or lists a matrix row by row, needs the transpose. The 4 × 4 form adds a
/// last row and column of `(0, 0, 0, 1)`:
///
/// ```
/// # use bevy::math::{Mat4, Vec3};
/// let matrix = Mat4::from_mat3(bevy_align::math::rotation_matrix(Vec3::Y, Vec3::X));
/// assert_eq!(matrix.transform_vector3(Vec3::Y), Vec3::X);
/// ```
#[must_use]
pub fn rotation_matrix(from: Vec3, to: Vec3) -> Mat3 {
    /// What rounding leaves in the squared lengths of two normalised `f32` vectors.
    const UNIT_TOLERANCE: f64 = 6e-7;
    /// Below this cosine, dividing by `1 + c` magnifies that rounding too much.
    const LOWEST_COS: f64 = -0.5;

    let Some(pair) = Pair::new(from, to) else {
        return Mat3::IDENTITY;
    };
    let (v, c) = (pair.cross, pair.dot);
    if c < LOWEST_COS || (pair.lengths_squared - 1.0).abs() > UNIT_TOLERANCE {
        return DMat3::from_quat(pair.arc()).as_mat3();
    }
    let k = v / (1.0 + c);
    DMat3::from_cols(
        k * v.x + DVec3::new(c, v.z, -v.y),
        k * v.y + DVec3::new(-v.z, c, v.x),
        k * v.z + DVec3::new(v.y, -v.x, c),
    )
    .as_mat3()
}

/// The 2D rotation that takes the direction of `from` onto that of `to`.
#[must_use]
pub fn rotation_arc_2d(from: Vec2, to: Vec2) -> Rot2 {
    Pair::new(from.extend(0.0), to.extend(0.0)).map_or(Rot2::IDENTITY, |pair| {
        let lengths = pair.lengths_squared.sqrt();
        Rot2::from_sin_cos((pair.cross.z / lengths) as f32, (pair.dot / lengths) as f32)
    })
}
