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
    /// Whether all lanes have the same surface, as most packets do.
    is_shared: bool,
}

impl<'a> SurfaceFrames<'a> {
    pub const NONE: Self = Self {
        entities: [Entity::PLACEHOLDER; LANES],
        each: [None; LANES],
        found: Mask::NONE,
        is_linear: Mask::NONE,
        is_shared: true,
    };

    #[inline(always)]
    pub fn new(ground: &'a Ground, entities: [Entity; LANES]) -> Self {
        let is_linear =
            |surface: Option<&Surface>| surface.is_some_and(|surface| !surface.is_only_translated);
        let first = entities[0].to_bits();
        let is_shared = entities.iter().fold(0, |any, entity| any | entity.to_bits() ^ first) == 0;
        if is_shared {
            let surface = ground.surface(entities[0]);
            let all_if = |is_so: bool| if is_so { Mask::ALL } else { Mask::NONE };
            let (found, is_linear) = (all_if(surface.is_some()), all_if(is_linear(surface)));
            return Self { entities, each: [surface; LANES], found, is_linear, is_shared };
        }
        let each = each(|lane| ground.surface(entities[lane]));
        let found = Mask::from_fn(|lane| each[lane].is_some());
        let is_linear = Mask::from_fn(|lane| is_linear(each[lane]));
        Self { entities, each, found, is_linear, is_shared }
    }

    /// Gives one lane another surface.
    pub fn set(&mut self, lane: usize, ground: &'a Ground, entity: Entity) {
        let surface = ground.surface(entity);
        self.entities[lane] = entity;
        self.each[lane] = surface;
        self.found.set(lane, surface.is_some());
        self.is_linear.set(lane, surface.is_some_and(|surface| !surface.is_only_translated));
        self.is_shared = false;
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

    /// The origin of each surface, in world space.
    #[inline(always)]
    pub fn origins(&self) -> [&'a DVec3; LANES] {
        let origin_of = |lane: usize| {
            self.each[lane].map_or(&DVec3::ZERO, |surface| &surface.to_world().translation)
        };
        if self.is_shared { [origin_of(0); LANES] } else { each(origin_of) }
    }

    /// From the origin of each surface to a point, along the axes of the world.
    #[inline(always)]
    pub fn offset_of(&self, point: DVec3x8) -> DVec3x8 {
        let origins = self.origins();
        point - DVec3x8::from_fn(|lane| *origins[lane])
    }

    #[inline(always)]
    pub fn rotations(&self) -> [Quat; LANES] {
        let rotation_of =
            |lane: usize| self.each[lane].map_or(Quat::IDENTITY, |surface| surface.rotation);
        if self.is_shared { [rotation_of(0); LANES] } else { each(rotation_of) }
    }

    pub fn rotation(&self) -> Quatx8 {
        let rotations = self.rotations();
        Simd::from_fn(|lane| rotations[lane])
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let mut point = point.as_dvec3();
        point.map_where(self.is_linear, |point| self.apply(|it| &it.world.affine.matrix3, point));
        let origins = self.origins();
        point + DVec3x8::from_fn(|lane| *origins[lane])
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
