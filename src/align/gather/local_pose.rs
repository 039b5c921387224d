//! The `Transform` of each entity of a packet.

use bevy::prelude::*;

use crate::simd::*;

pub(crate) struct LocalPose<'a> {
    transforms: [&'a Transform; LANES],
    /// The lanes that are finite, and whose rotation is not zero.
    pub is_usable: Mask,
    pub translation: Vec3x8,
    /// Of unit length.
    pub rotation: Quatx8,
    /// The rotation with the very bits that are in the `Transform`.
    pub written_rotation: Quatx8,
}

impl<'a> LocalPose<'a> {
    pub fn new(transforms: [&'a Transform; LANES]) -> Self {
        let translation = Vec3x8::from_fn(|lane| transforms[lane].translation);
        let mut rotation = Quatx8::from_fn(|lane| transforms[lane].rotation);
        let scale = Vec3x8::from_fn(|lane| transforms[lane].scale);
        let squared = rotation.dot(rotation);
        let is_usable = (translation * f32x8::ZERO + scale).is_finite()
            & squared.simd_ge(f32::MIN_POSITIVE)
            & squared.simd_lt(f32::INFINITY);
        let written_rotation = rotation;
        rotation.renormalize(is_usable);
        Self { transforms, is_usable, translation, rotation, written_rotation }
    }

    pub fn written_translation(&self) -> Vec3x8 {
        Vec3x8::from_fn(|lane| self.transforms[lane].translation)
    }

    pub fn scale(&self) -> Vec3x8 {
        Vec3x8::from_fn(|lane| self.transforms[lane].scale)
    }
}
