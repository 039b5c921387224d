//! The space of the surface in each lane.

use bevy::{math::DMat3, prelude::*};

use super::{ground::Ground, surface::Surface};
use crate::simd::*;

/// A lane whose surface is not `found` has the space of the world.
pub(crate) struct SurfaceFrames<'a> {
    pub entities: [Entity; LANES],
    pub each: [Option<&'a Surface>; LANES],
    pub found: Mask,
    /// The lanes whose surface is rotated or scaled.
    pub is_linear: Mask,
    pub origin: DVec3x8,
}

impl<'a> SurfaceFrames<'a> {
    #[inline(always)]
    pub fn new(ground: &'a Ground, entities: [Entity; LANES]) -> Self {
        let origin =
            |it: Option<&Surface>| it.map(|it| it.to_world().translation).unwrap_or_default();
        let is_linear = |it: Option<&Surface>| it.is_some_and(|it| !it.is_only_translated);
        if entities.iter().fold(0, |any, it| any | it.to_bits() ^ entities[0].to_bits()) == 0 {
            let (surface, all) =
                (ground.surface(entities[0]), |is| if is { Mask::ALL } else { Mask::NONE });
            let (found, is_linear) = (all(surface.is_some()), all(is_linear(surface)));
            return Self {
                entities,
                each: [surface; LANES],
                found,
                is_linear,
                origin: Simd::splat(origin(surface)),
            };
        }
        let each = each(|lane| ground.surface(entities[lane]));
        Self {
            entities,
            each,
            found: Mask::from_fn(|lane| each[lane].is_some()),
            is_linear: Mask::from_fn(|lane| is_linear(each[lane])),
            origin: Simd::from_fn(|lane| origin(each[lane])),
        }
    }

    #[inline(always)]
    pub fn rotations(&self) -> [Quat; LANES] {
        each(|lane| self.each[lane].map_or(Quat::IDENTITY, |surface| surface.rotation))
    }

    pub fn rotation(&self) -> Quatx8 {
        let rotations = self.rotations();
        Simd::from_fn(|lane| rotations[lane])
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let mut point = point.as_dvec3();
        point.map_where(self.is_linear, |point| self.apply(|it| &it.world.affine.matrix3, point));
        point + self.origin
    }

    #[inline(always)]
    pub fn point_in_surface(&self, point: DVec3x8) -> Vec3x8 {
        match self.is_linear.any() {
            true => self.vector_in_surface(point - self.origin).as_vec3(),
            false => (point - self.origin).as_vec3(),
        }
    }

    pub fn vector_in_surface(&self, vector: DVec3x8) -> DVec3x8 {
        self.apply(|surface| &surface.to_local, vector)
    }

    #[inline(always)]
    pub fn direction_in_world(&self, direction: Vec3x8) -> Vec3x8 {
        direction.replace_where(self.is_linear, || self.rotation() * direction)
    }

    #[inline(always)]
    pub fn direction_in_surface(&self, direction: Vec3x8) -> Vec3x8 {
        direction.replace_where(self.is_linear, || self.rotation().conjugate() * direction)
    }

    fn apply(&self, matrix: impl Fn(&Surface) -> &DMat3, vector: DVec3x8) -> DVec3x8 {
        vector.transformed(each(|lane| self.each[lane].map_or(&DMat3::IDENTITY, &matrix)))
    }
}
