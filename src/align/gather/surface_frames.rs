//! The space of the surface in each lane.

use bevy::{math::DMat3, prelude::*};

use crate::ground::{Ground, Surface};
use crate::simd::*;

/// A lane whose surface is not `found` has the space of the world.
pub(crate) struct SurfaceFrames<'a> {
    each: [Option<&'a Surface>; LANES],
    pub found: Mask,
    /// The lanes whose surface is rotated or scaled.
    is_linear: Mask,
    pub origin: DVec3x8,
    pub rotation: Quatx8,
}

impl<'a> SurfaceFrames<'a> {
    #[inline(always)]
    pub fn new(ground: &'a Ground, entities: [Entity; LANES]) -> Self {
        let origin =
            |it: Option<&Surface>| it.map(|it| it.to_world().translation).unwrap_or_default();
        let rotation = |it: Option<&Surface>| it.map_or(Quat::IDENTITY, |it| it.rotation);
        let (each, origin, rotation) = if entities == [entities[0]; LANES] {
            let surface = ground.surface(entities[0]);
            ([surface; LANES], Simd::splat(origin(surface)), Simd::splat(rotation(surface)))
        } else {
            let each = each(|lane| ground.surface(entities[lane]));
            (
                each,
                Simd::from_fn(|lane| origin(each[lane])),
                Simd::from_fn(|lane| rotation(each[lane])),
            )
        };
        let found = Mask::from_fn(|lane| each[lane].is_some());
        let is_linear = Mask::from_fn(|lane| each[lane].is_some_and(|it| !it.is_only_translated));
        Self { each, found, is_linear, origin, rotation }
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let mut point = point.as_dvec3();
        let matrix =
            |lane: usize| self.each[lane].map_or(&DMat3::IDENTITY, |it| &it.world.affine.matrix3);
        point.map_where(self.is_linear, |point| point.transformed(each(matrix)));
        point + self.origin
    }

    #[inline(always)]
    pub fn direction_in_world(&self, direction: Vec3x8) -> Vec3x8 {
        direction.replace_where(self.is_linear, || self.rotation * direction)
    }
}
