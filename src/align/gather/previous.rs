//! What the last alignment left for each entity of a packet.

use super::surface_frames::SurfaceFrames;
use crate::align::{state::State, wake::Cause};
use crate::{contact::GroundContact, settings::RestRotation, simd::*};

pub(crate) struct Previous<'a> {
    pub contacts: [&'a GroundContact; LANES],
    pub had_ground: Mask,
    /// The point and the normal of the last hit, in world space, where its surface has taken them by now.
    pub point: DVec3x8,
    pub normal: Vec3x8,
    /// The rest rotation, in the parent's space.
    pub rest: Quatx8,
    pub has_rest: Mask,
    /// The rotation that the plugin last wrote to the `Transform`.
    pub applied: Quatx8,
    pub has_applied: Mask,
    /// The lanes whose `RestRotation` the game may have set, so that it need not be of unit length.
    pub rest_is_unchecked: Mask,
}

impl<'a> Previous<'a> {
    pub fn new(
        active: Mask,
        rests: [&RestRotation; LANES],
        contacts: [&'a GroundContact; LANES],
        causes: [Cause; LANES],
        surfaces: &SurfaceFrames,
    ) -> Self {
        let had_ground = active & Mask::from_fn(|lane| contacts[lane].is_hit());
        let mut point =
            surfaces.point_in_world(Simd::from_fn(|lane| contacts[lane].state.anchor.point));
        let mut normal =
            surfaces.direction_in_world(Simd::from_fn(|lane| contacts[lane].state.anchor.normal));
        point.set_each(had_ground & !surfaces.found, |lane| contacts[lane].point.as_dvec3());
        normal.set_each(had_ground & !surfaces.found, |lane| contacts[lane].normal);
        let rest = Quatx8::from_fn(|lane| rests[lane].parts().0);
        let applied = Quatx8::from_fn(|lane| rests[lane].parts().1);
        let is_set = |it: Quatx8| active & !it.simd_eq(Quatx8::splat(RestRotation::UNSET));
        Self {
            contacts,
            had_ground,
            point,
            normal,
            rest,
            has_rest: is_set(rest),
            applied,
            has_applied: is_set(applied),
            rest_is_unchecked: Mask::from_fn(|lane| causes[lane] >= Cause::Reset) | !had_ground,
        }
    }

    /// Reads a field of each entity's [`State`].
    pub fn get<T: Simd>(&self, field: impl Fn(&State) -> T::Item) -> T {
        T::from_fn(|lane| field(&self.contacts[lane].state))
    }
}
