//! What the last alignment left for each entity of a packet.

use crate::align::{state::State, wake::Cause};
use crate::{contact::GroundContact, settings::RestRotation, simd::*};

pub(crate) struct Previous<'a> {
    active: Mask,
    rests: [&'a RestRotation; LANES],
    pub contacts: [&'a GroundContact; LANES],
    pub had_ground: Mask,
    /// The lanes whose `RestRotation` the game may have set, so that it need not be of unit length.
    pub rest_is_unchecked: Mask,
}

impl<'a> Previous<'a> {
    pub fn new(
        active: Mask,
        rests: [&'a RestRotation; LANES],
        contacts: [&'a GroundContact; LANES],
        causes: [Cause; LANES],
    ) -> Self {
        let had_ground = active & Mask::from_fn(|lane| contacts[lane].is_hit());
        let rest_is_unchecked = Mask::from_fn(|lane| causes[lane] >= Cause::Reset) | !had_ground;
        Self { active, rests, contacts, had_ground, rest_is_unchecked }
    }

    /// Reads a field of each entity's [`State`].
    pub fn get<T: Simd>(&self, field: impl Fn(&State) -> T::Item) -> T {
        T::from_fn(|lane| field(&self.contacts[lane].state))
    }

    /// The point of the last hit, in world space.
    pub fn point(&self) -> DVec3x8 {
        Vec3x8::from_fn(|lane| self.contacts[lane].point).as_dvec3()
    }

    /// The normal of the last hit, in world space.
    pub fn normal(&self) -> Vec3x8 {
        Vec3x8::from_fn(|lane| self.contacts[lane].normal)
    }

    /// The rest rotation in the parent's space, and the lanes that have one.
    pub fn rest(&self) -> (Quatx8, Mask) {
        self.if_set(Quatx8::from_fn(|lane| self.rests[lane].parts().0))
    }

    /// The rotation that the plugin last wrote to the `Transform`, and the lanes that have one.
    pub fn applied(&self) -> (Quatx8, Mask) {
        self.if_set(Quatx8::from_fn(|lane| self.rests[lane].parts().1))
    }

    fn if_set(&self, rotation: Quatx8) -> (Quatx8, Mask) {
        (rotation, self.active & !rotation.simd_eq(Quatx8::splat(RestRotation::UNSET)))
    }
}
