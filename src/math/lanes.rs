//! [`partial_arc`] for several entities to a SIMD register.

use core::array::from_fn;

use bevy::math::{Quat, Vec3};
use wide::f32x16 as Lanes;

use super::arc::{partial_arc, sine_ratio};

/// Several registers at once, so that one has work while another waits for a square root.
const LANES: usize = 16;
/// Up to 90°, this many terms leave an error of 3e-7 rad, and nothing cancels in `f32`.
const TERMS: u8 = 7;
/// Squared lengths between this and its inverse multiply without leaving the range of `f32`.
const SHORTEST_SQUARED: f32 = 1e-18;

/// [`partial_arc`] of each `from[i]`, `to[i]` and `fractions[i]`, written to `arcs[i]`.
///
/// It has the same accuracy, and is several times as fast for arcs of up to 90°. No result depends
/// on its neighbours or its place in the slice. Elements past the end of the shortest slice are left alone.
pub fn partial_arcs(from: &[Vec3], to: &[Vec3], fractions: &[f32], arcs: &mut [Quat]) {
    let count = from.len().min(to.len()).min(fractions.len()).min(arcs.len());
    let (from, last_from) = from[..count].as_chunks();
    let (to, last_to) = to[..count].as_chunks();
    let (fractions, last_fractions) = fractions[..count].as_chunks();
    let (arcs, last_arcs) = arcs[..count].as_chunks_mut();
    for (((from, to), fractions), arcs) in from.iter().zip(to).zip(fractions).zip(arcs) {
        fill_lanes(from, to, fractions, arcs);
    }
    if !last_arcs.is_empty() {
        let mut arcs = [Quat::IDENTITY; LANES];
        let (from, to) = (padded(last_from), padded(last_to));
        fill_lanes(&from, &to, &padded(last_fractions), &mut arcs);
        last_arcs.copy_from_slice(&arcs[..last_arcs.len()]);
    }
}

fn padded<T: Copy>(values: &[T]) -> [T; LANES] {
    from_fn(|lane| values[lane.min(values.len() - 1)])
}

#[inline(always)]
fn fill_lanes(
    from: &[Vec3; LANES],
    to: &[Vec3; LANES],
    fractions: &[f32; LANES],
    arcs: &mut [Quat; LANES],
) {
    let spread = |v: &[Vec3; LANES]| {
        [
            Lanes::from(v.map(|it| it.x)),
            Lanes::from(v.map(|it| it.y)),
            Lanes::from(v.map(|it| it.z)),
        ]
    };
    let dot = |a: [Lanes; 3], b: [Lanes; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let (a, b, t) = (spread(from), spread(to), Lanes::from(*fractions));
    let (aa, bb, ab) = (dot(a, a), dot(b, b), dot(a, b));
    // NaN fails these comparisons, so bad input takes the careful route as well.
    let accurate = ab.simd_ge(Lanes::ZERO)
        & aa.fast_min(bb).simd_gt(Lanes::splat(SHORTEST_SQUARED))
        & (aa + bb).simd_lt(Lanes::splat(1.0 / SHORTEST_SQUARED))
        & (t - t * t).simd_ge(Lanes::ZERO);

    // The noacos quaternion is `(a × b, lengths + ab)`, and `scale` normalises it.
    let lengths = (aa * bb).sqrt();
    let scale = Lanes::ONE / ((lengths + lengths) * (lengths + ab)).sqrt();
    let cos = (lengths + ab) * scale;
    let ratio = sine_ratio(t, cos, TERMS);
    let w = (Lanes::ONE - ratio * ratio * (Lanes::ONE - cos * cos)).sqrt().to_array();
    let part = |i: usize, j: usize| ((a[i] * b[j] - a[j] * b[i]) * (scale * ratio)).to_array();
    let (x, y, z) = (part(1, 2), part(2, 0), part(0, 1));
    for (lane, arc) in arcs.iter_mut().enumerate() {
        *arc = Quat::from_xyzw(x[lane], y[lane], z[lane], w[lane]);
    }

    if !accurate.all() {
        let accurate = accurate.to_bitmask();
        for lane in (0..LANES).filter(|lane| accurate >> lane & 1 == 0) {
            arcs[lane] = partial_arc(from[lane], to[lane], fractions[lane]);
        }
    }
}
