//! The heights at which the tilted entities of a packet meet the ground.

use crate::simd::*;

/// Heights are world units along up. Each is a *lift*: how far over its plane an entity's foot would be at rest.
#[derive(Clone, Default)]
pub(crate) struct Touch {
    /// How far above the plane the ground under the tilted foot is.
    pub under_foot: f32x8,
    /// The lanes that lie on their underside, and the lift at which that first touches the ground.
    pub lies: Mask,
    pub first_contact: f32x8,
    /// The lanes that are planted, and the greatest lift at which no part of their base is in the air.
    pub is_planted: Mask,
    pub no_gap: f32x8,
}

impl Touch {
    pub fn clear(&mut self) {
        (self.under_foot, self.lies, self.is_planted) = (f32x8::ZERO, Mask::NONE, Mask::NONE);
    }
}
