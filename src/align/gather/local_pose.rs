//! The `Transform` of each entity of a packet.

use bevy::prelude::*;

use crate::simd::*;

#[derive(Default)]
pub(crate) struct LocalPose {
    /// Where alignment starts from. A rider's has gone along with its ground.
    pub translation: Vec3x8,
    /// Of unit length.
    pub rotation: Quatx8,
    pub scale: Vec3x8,
    /// The very bits that are in the `Transform`.
    pub written_translation: Vec3x8,
    pub written_rotation: Quatx8,
}

impl LocalPose {
    /// Returns the lanes that are finite, and whose rotation is not zero.
    #[inline(always)]
    pub fn read(&mut self, transforms: [&Transform; LANES]) -> Mask {
        self.translation = Vec3x8::from_fn(|lane| transforms[lane].translation);
        self.rotation = Quatx8::from_fn(|lane| transforms[lane].rotation);
        self.scale = Vec3x8::from_fn(|lane| transforms[lane].scale);
        (self.written_translation, self.written_rotation) = (self.translation, self.rotation);
        let squared = self.rotation.dot(self.rotation);
        let is_usable = (self.translation * f32x8::ZERO + self.scale).is_finite()
            & squared.simd_ge(f32::MIN_POSITIVE)
            & squared.simd_lt(f32::INFINITY);
        self.rotation.renormalize(is_usable);
        is_usable
    }
}
