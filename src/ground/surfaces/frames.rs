//! The space of the surface in each lane.

use bevy::{
    math::{DMat3, DVec3},
    prelude::*,
};

use super::{ground::Ground, surface::Surface};
use crate::simd::*;

/// A lane whose surface is not `found` has the space of the world.
pub(crate) struct SurfaceFrames<'a> {
    pub entities: [Entity; LANES],
    pub each: [Option<&'a Surface>; LANES],
    pub found: Mask,
    /// The lanes whose surface is rotated or scaled.
    pub is_linear: Mask,
    /// The origin of each surface, in world space.
    pub origins: [&'a DVec3; LANES],
}

impl<'a> SurfaceFrames<'a> {
    pub const NONE: Self = Self {
        entities: [Entity::PLACEHOLDER; LANES],
        each: [None; LANES],
        found: Mask::NONE,
        is_linear: Mask::NONE,
        origins: [&DVec3::ZERO; LANES],
    };

    /// Gives the lanes of blank frames their surfaces.
    #[inline(always)]
    pub fn fill(&mut self, ground: &'a Ground, entities: [Entity; LANES]) {
        self.entities = entities;
        // Most packets are on one surface.
        let first = entities[0].to_bits();
        if entities.iter().fold(0, |any, entity| any | entity.to_bits() ^ first) != 0 {
            each(
                #[inline(always)]
                |lane| self.find(lane, ground),
            );
        } else if let Some(surface) = ground.surface(entities[0]) {
            self.each = [Some(surface); LANES];
            self.found = Mask::ALL;
            self.is_linear = if surface.is_only_translated { Mask::NONE } else { Mask::ALL };
            self.origins = [&surface.to_world().translation; LANES];
        }
    }

    /// Gives one lane another surface.
    pub fn set(&mut self, lane: usize, ground: &'a Ground, entity: Entity) {
        self.entities[lane] = entity;
        self.each[lane] = None;
        self.found.set(lane, false);
        self.is_linear.set(lane, false);
        self.origins[lane] = &DVec3::ZERO;
        self.find(lane, ground);
    }

    /// Fills in a blank lane, whose entity has been set.
    #[inline(always)]
    fn find(&mut self, lane: usize, ground: &'a Ground) {
        let Some(surface) = ground.surface(self.entities[lane]) else { return };
        self.each[lane] = Some(surface);
        self.found |= Mask::of(lane);
        self.origins[lane] = &surface.to_world().translation;
        if !surface.is_only_translated {
            self.is_linear |= Mask::of(lane);
        }
    }

    /// Puts a placeholder for the entity of each surface that is not `found`.
    #[inline(always)]
    pub fn forget_gone(&mut self) {
        self.entities.set_each(!self.found, |_| Entity::PLACEHOLDER);
    }

    /// The lanes whose surface is not the one in `entities`.
    #[inline(always)]
    pub fn differ_from(&self, entities: &[Entity; LANES]) -> Mask {
        let pairs = self.entities.iter().zip(entities);
        if pairs.fold(0, |any, (own, other)| any | own.to_bits() ^ other.to_bits()) == 0 {
            return Mask::NONE;
        }
        Mask::from_fn(|lane| self.entities[lane] != entities[lane])
    }

    /// From the origin of each surface to a point, along the axes of the world.
    #[inline(always)]
    pub fn offset_of(&self, point: DVec3x8) -> DVec3x8 {
        point - DVec3x8::from_fn(|lane| *self.origins[lane])
    }

    #[inline(always)]
    pub fn rotations(&self) -> [Quat; LANES] {
        let mut rotations = [Quat::IDENTITY; LANES];
        rotations.set_each(self.is_linear, |lane| {
            self.each[lane].map_or(Quat::IDENTITY, |surface| surface.rotation)
        });
        rotations
    }

    pub fn rotation(&self) -> Quatx8 {
        let rotations = self.rotations();
        Simd::from_fn(|lane| rotations[lane])
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let mut point = point.as_dvec3();
        point.map_where(self.is_linear, |point| self.apply(|it| &it.world.affine.matrix3, point));
        point + DVec3x8::from_fn(|lane| *self.origins[lane])
    }

    #[inline(always)]
    pub fn point_in_surface(&self, point: DVec3x8) -> Vec3x8 {
        let offset = self.offset_of(point);
        if self.is_linear.any() {
            self.vector_in_surface(offset).as_vec3()
        } else {
            offset.as_vec3()
        }
    }

    fn vector_in_surface(&self, vector: DVec3x8) -> DVec3x8 {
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
