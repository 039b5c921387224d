//! [`partial_arc`] for several entities to a SIMD register.

use bevy::math::{Quat, Vec3};

use super::arc::{partial_arc, sine_ratio};
use crate::lanes::*;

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
        *arcs = solve_arrays(from, to, fractions);
    }
    if !last_arcs.is_empty() {
        let (from, to) = (padded(last_from).map(|&it| it), padded(last_to).map(|&it| it));
        let arcs = solve_arrays(&from, &to, &padded(last_fractions).map(|&it| it));
        last_arcs.copy_from_slice(&arcs[..last_arcs.len()]);
    }
}

#[inline(always)]
fn solve_arrays(
    from: &[Vec3; LANES],
    to: &[Vec3; LANES],
    fractions: &[f32; LANES],
) -> [Quat; LANES] {
    let (from, to) = (Vec3s::from_fn(|lane| from[lane]), Vec3s::from_fn(|lane| to[lane]));
    let arcs = arcs(from, to, Floats::from(*fractions), Mask::ALL);
    Lanes::from_fn(|lane| arcs.at(lane))
}

/// [`partial_arc`] in the lanes that are `wanted`.
#[inline(always)]
pub(crate) fn arcs(from: Vec3s, to: Vec3s, fraction: Floats, wanted: Mask) -> Quats {
    let (aa, bb, ab) = (from.length_squared(), to.length_squared(), from.dot(to));
    // NaN fails these comparisons, so bad input takes the careful route as well.
    let accurate = ab.is_at_least(0.0)
        & aa.fast_min(bb).is_above(SHORTEST_SQUARED)
        & (aa + bb).is_below(1.0 / SHORTEST_SQUARED)
        & (fraction - fraction * fraction).is_at_least(0.0);

    // The noacos quaternion is `(a × b, lengths + ab)`, and `scale` normalises it.
    let lengths = (aa * bb).sqrt();
    let scale = 1.0 / ((lengths + lengths) * (lengths + ab)).sqrt();
    let cos = (lengths + ab) * scale;
    let ratio = sine_ratio(fraction, cos, TERMS);
    let w = (1.0 - ratio * ratio * (1.0 - cos * cos)).sqrt();
    let arcs = Quats { xyz: from.cross(to) * (scale * ratio), w };
    let others = wanted & !accurate;
    if others.any() { with_careful(arcs, from, to, fraction, others) } else { arcs }
}

#[cold]
fn with_careful(mut arcs: Quats, from: Vec3s, to: Vec3s, fraction: Floats, lanes: Mask) -> Quats {
    arcs.set_each(lanes, |lane| partial_arc(from.at(lane), to.at(lane), fraction.at(lane)));
    arcs
}
