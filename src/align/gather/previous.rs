//! What the last alignment left for each entity of a packet.

use crate::align::ecs::RayCache;
use crate::contact::state::State;
use crate::ground::SurfaceFrames;
use crate::{contact::GroundContact, settings::RestRotation, simd::*};

pub(crate) struct Previous<'a> {
    pub contacts: [&'a GroundContact; LANES],
    pub had_ground: Mask,
    /// The lanes whose contact the game has written, as a rollback does.
    pub was_restored: Mask,
    pub caches: Option<[&'a RayCache; LANES]>,
    /// The surfaces of the last contacts, which the anchors are on.
    pub surfaces: &'a SurfaceFrames<'a>,
    /// How far an edit of the ground has moved the point of the last hit.
    pub moved_by_edit: Vec3x8,
    /// The rest rotation, in the parent's space.
    pub rest: Quatx8,
    pub has_rest: Mask,
    /// The rotation that the plugin last wrote to the `Transform`.
    pub applied: Quatx8,
    pub has_applied: Mask,
}

impl<'a> Previous<'a> {
    /// A lane that is not `active` is taken to have had nothing.
    #[inline(always)]
    pub fn new(
        rests: &[&RestRotation; LANES],
        contacts: &[&'a GroundContact; LANES],
        caches: &Option<[&'a RayCache; LANES]>,
        surfaces: &'a SurfaceFrames<'a>,
        active: Mask,
    ) -> Self {
        let is_set = |rotation: Quatx8| !rotation.simd_eq(Quatx8::splat(RestRotation::UNSET));
        let rest = Quatx8::from_fn(|lane| rests[lane].parts().0);
        let applied = Quatx8::from_fn(|lane| rests[lane].parts().1);
        Self {
            contacts: *contacts,
            had_ground: active & Mask::from_fn(|lane| contacts[lane].is_hit()),
            was_restored: Mask::NONE,
            caches: *caches,
            surfaces,
            moved_by_edit: Vec3x8::default(),
            rest,
            has_rest: active & is_set(rest),
            applied,
            has_applied: active & is_set(applied),
        }
    }

    /// The point of the last hit, in world space, where its surface has taken it by now.
    pub fn point(&self) -> DVec3x8 {
        let surfaces = self.surfaces;
        let mut point = surfaces.point_in_world(self.get(|it| it.anchor.point));
        point.set_each(!surfaces.found, |lane| self.contacts[lane].point.as_dvec3());
        point + self.moved_by_edit.as_dvec3()
    }

    /// The normal of the last hit, likewise.
    pub fn normal(&self) -> Vec3x8 {
        let surfaces = self.surfaces;
        let mut normal = surfaces.direction_in_world(self.get(|it| it.anchor.normal));
        normal.set_each(!surfaces.found, |lane| self.contacts[lane].normal);
        normal
    }

    /// The normal as it was found, in world space. Unlike [`normal`](Self::normal), it has not turned with its ground.
    #[inline(always)]
    pub fn normal_as_found(&self) -> Vec3x8 {
        Vec3x8::from_fn(|lane| self.contacts[lane].normal)
    }

    /// Reads a field of each entity's [`State`].
    #[inline(always)]
    pub fn get<T: Simd>(&self, field: impl Fn(&State) -> T::Item) -> T {
        T::from_fn(|lane| field(&self.contacts[lane].state))
    }
}
