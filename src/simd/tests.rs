//! Each lane against glam.

use bevy::prelude::*;

use super::*;

#[test]
fn a_mask_picks_its_own_lanes() {
    let (ones, numbers) = (f32x8::ONE, f32x8::from_fn(|lane| -(lane as f32)));
    for mask in (0..=u8::MAX).map(Mask) {
        assert_eq!(Mask::from_fn(|lane| mask.test(lane)), mask);
        assert!(mask.into_iter().eq((0..LANES).filter(|&lane| mask.test(lane))));
        assert_eq!(numbers.replace_where(mask, || ones).simd_gt(0.0), mask);
        assert_eq!(mask.select(widen(ones), widen(numbers)).simd_le(0.0), !mask);
    }
}

#[test]
fn rotations_are_those_of_glam() {
    let mut dice = fastrand::Rng::with_seed(1);
    let mut part = || 2.0 * dice.f32() - 1.0;
    for _ in 0..100 {
        let [a, b] = [(); 2].map(|()| Quatx8::from_fn(|_| quat(part(), part(), part(), part())));
        let (a, b) = (a.normalize(), b.normalize());
        let [x, y, z] = Vec3::AXES.map(|axis| a * Vec3x8::splat(axis));
        for lane in Mask::ALL {
            let (p, q) = (a.at(lane), b.at(lane));
            assert!((a * b).at(lane).abs_diff_eq(p * q, 1e-6));
            assert!(x.at(lane).abs_diff_eq(p * Vec3::X, 1e-6));
            assert!(a.up().at(lane).abs_diff_eq(p * Vec3::Y, 1e-6));
            assert!(a.forward().at(lane).abs_diff_eq(p * Vec3::NEG_Z, 1e-6));
            assert!((Quatx8::from_axes(x, y, z).at(lane).dot(p).abs() - 1.0).abs() < 1e-6);
        }
    }
}
