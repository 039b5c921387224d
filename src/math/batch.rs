//! [`partial_arc`] for several entities to a SIMD register.

use core::array::from_fn;

use bevy::math::{Quat, Vec3};

use super::arc::{partial_arc, sine_ratio};
use crate::simd::*;

/// Several registers at once, so that one has work while another waits for a square root.
const GROUP: usize = 4 * LANES;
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
    let inputs = from[..count].chunks(GROUP).zip(to.chunks(GROUP)).zip(fractions.chunks(GROUP));
    for (((from, to), fractions), arcs) in inputs.zip(arcs[..count].chunks_mut(GROUP)) {
        match (from.try_into(), to.try_into(), fractions.try_into(), arcs.try_into()) {
            (Ok(from), Ok(to), Ok(fractions), Ok(arcs)) => solve_group(from, to, fractions, arcs),
            _ => {
                let mut all = [Quat::IDENTITY; GROUP];
                solve_group(&filled(from), &filled(to), &filled(fractions), &mut all);
                arcs.copy_from_slice(&all[..arcs.len()]);
            }
        }
    }
}

fn filled<T: Copy>(values: &[T]) -> [T; GROUP] {
    from_fn(|index| values[index.min(values.len() - 1)])
}

#[inline(never)]
fn solve_group(
    from: &[Vec3; GROUP],
    to: &[Vec3; GROUP],
    fractions: &[f32; GROUP],
    arcs: &mut [Quat; GROUP],
) {
    let mut wholes = [WholeArcs::default(); GROUP / LANES];
    for ((whole, from), to) in
        wholes.iter_mut().zip(from.as_chunks::<LANES>().0).zip(to.as_chunks::<LANES>().0)
    {
        *whole =
            WholeArcs::new(Vec3x8::from_fn(|lane| from[lane]), Vec3x8::from_fn(|lane| to[lane]));
    }
    let mut inaccurate = 0;
    for (pack, (whole, arcs)) in wholes.iter().zip(arcs.as_chunks_mut::<LANES>().0).enumerate() {
        let (shares, accurate) = whole.share(f32x8::from_fn(|lane| fractions[pack * LANES + lane]));
        *arcs = each(|lane| shares.at(lane));
        inaccurate |= u32::from(!accurate.0) << (pack * LANES);
    }
    for index in (0..GROUP)
        .take_while(|index| inaccurate >> index != 0)
        .filter(|index| inaccurate >> index & 1 != 0)
    {
        arcs[index] = partial_arc(from[index], to[index], fractions[index]);
    }
}

/// [`partial_arc`] in the lanes that are `wanted`.
#[inline(always)]
pub(crate) fn arcs(from: Vec3x8, to: Vec3x8, fraction: f32x8, wanted: Mask) -> Quatx8 {
    let (mut arcs, accurate) = WholeArcs::new(from, to).share(fraction);
    let careful = |lane| partial_arc(from.at(lane), to.at(lane), fraction.at(lane));
    arcs.set_each(wanted & !accurate, careful);
    arcs
}

#[derive(Clone, Copy, Default)]
struct WholeArcs {
    arcs: Quatx8,
    accurate: Mask,
}

impl WholeArcs {
    #[inline(always)]
    fn new(from: Vec3x8, to: Vec3x8) -> Self {
        let (aa, bb, ab) = (from.length_squared(), to.length_squared(), from.dot(to));
        // NaN fails these comparisons, so bad input takes the careful route as well.
        let accurate = ab.simd_ge(0.0)
            & aa.fast_min(bb).simd_gt(SHORTEST_SQUARED)
            & (aa + bb).simd_lt(1.0 / SHORTEST_SQUARED);
        // The noacos quaternion is `(a × b, lengths + ab)`, and `scale` normalises it.
        let lengths = (aa * bb).sqrt();
        let scale = 1.0 / ((lengths + lengths) * (lengths + ab)).sqrt();
        Self { arcs: Quatx8 { xyz: from.cross(to), w: lengths + ab } * scale, accurate }
    }

    /// A `fraction` of each, and the lanes in which that is accurate.
    #[inline(always)]
    fn share(&self, fraction: f32x8) -> (Quatx8, Mask) {
        let Quatx8 { xyz, w: cos } = self.arcs;
        let ratio = sine_ratio(fraction, cos, TERMS);
        let w = (1.0 - ratio * ratio * (1.0 - cos * cos)).sqrt();
        let is_share = (fraction - fraction * fraction).simd_ge(0.0);
        (Quatx8 { xyz: xyz * ratio, w }, self.accurate & is_share)
    }
}
