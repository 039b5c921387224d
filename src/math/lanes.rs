//! [`partial_arc`] for several entities to a SIMD register.

use core::array::from_fn;

use bevy::math::{Quat, Vec3};
use wide::f32x8 as Lanes;

use super::arc::{partial_arc, sine_ratio};

const LANES: usize = 8;
/// Beyond about 168°, an `f32` cross product no longer fixes the axis to the promised accuracy.
const LOWEST_COS: f32 = -0.98;
/// Squared lengths between this and its inverse multiply without leaving the range of `f32`.
const SHORTEST_SQUARED: f32 = 1e-18;

/// [`partial_arc`] of each `from[i]`, `to[i]` and `fractions[i]`, written to `arcs[i]`.
///
/// It has the same accuracy and is several times as fast. No result depends on its neighbours or
/// its place in the slice. Elements past the end of the shortest slice are left alone.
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
    let spread =
        |v: &[Vec3; LANES]| from_fn(|axis| Lanes::from_array(from_fn(|lane| v[lane][axis])));
    let dot = |a: [Lanes; 3], b: [Lanes; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let [zero, half, one, two] = [0.0, 0.5, 1.0, 2.0].map(Lanes::splat);
    let (a, b) = (spread(from), spread(to));
    let t = Lanes::from_array(*fractions);

    let (aa, bb) = (dot(a, a), dot(b, b));
    let scale = one / (aa * bb).sqrt();
    let cos = dot(a, b) * scale;
    let cross = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (a[i] * b[j] - a[j] * b[i]) * scale);
    let one_plus_cos = cos.simd_lt(zero).select(dot(cross, cross) / (one - cos), one + cos);

    // From here on as in `partial_arc`: `w` belongs to the arc, and `half_cos` to half of it.
    let w = (half * one_plus_cos).sqrt();
    let half_cos = (half + half * w).sqrt();
    let to_half = sine_ratio(t, half_cos) / (Lanes::splat(4.0) * w * half_cos);
    let sin_squared = dot(cross, cross) * to_half * to_half;
    let to_whole = two * (one - sin_squared).sqrt() * to_half;
    let [x, y, z] = cross.map(|part| part * to_whole);
    let [x, y, z, w] = [x, y, z, one - two * sin_squared].map(Lanes::to_array);
    *arcs = from_fn(|lane| Quat::from_xyzw(x[lane], y[lane], z[lane], w[lane]));

    // NaN fails these comparisons, so bad input takes the careful route as well.
    let accurate = cos.simd_gt(Lanes::splat(LOWEST_COS))
        & aa.fast_min(bb).simd_gt(Lanes::splat(SHORTEST_SQUARED))
        & (aa + bb).simd_lt(Lanes::splat(1.0 / SHORTEST_SQUARED))
        & t.simd_ge(zero)
        & t.simd_le(one);
    if !accurate.all() {
        let accurate = accurate.to_bitmask();
        for lane in (0..LANES).filter(|lane| accurate >> lane & 1 == 0) {
            arcs[lane] = partial_arc(from[lane], to[lane], fractions[lane]);
        }
    }
}
