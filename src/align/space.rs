//! Between what a `Transform` holds and the world.
//!
//! A *stance* is a rotation in world space of a frame whose +Y is the entity's up axis and whose −Z
//! is its forward.

use bevy::{
    math::{DAffine3, DMat3, DVec3},
    prelude::*,
};

use super::heading::stance;
use crate::{
    hierarchy::{Lineage, try_invert, with_depth},
    math::rotation_arc,
};

/// What an entity's ancestors do to it.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    to_world: DAffine3,
    to_local: DMat3,
    /// `None` if they stretch, shear or mirror it, which no quaternion expresses.
    rotation: Option<Quat>,
    body: Option<Entity>,
}

impl Parent {
    /// `None` if they are not finite, or flatten it.
    #[inline]
    pub fn new(lineage: &Lineage) -> Option<Self> {
        let Lineage { to_world, rotation, body, .. } = *lineage;
        let matrix = to_world.matrix3;
        let to_local = match (rotation, matrix.x_axis.length_squared().recip()) {
            (Some(_), scale) if scale.is_normal() => matrix.transpose() * scale,
            _ => try_invert(with_depth(matrix))?,
        };
        to_world.translation.is_finite().then_some(Self { to_world, to_local, rotation, body })
    }
}

/// The conversions for one entity.
#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    parent: Option<&'a Parent>,
    /// The model's up axis, if that is not +Y.
    model_up: Option<&'a Dir3>,
}

impl<'a> Space<'a> {
    #[inline(always)]
    pub fn new(parent: Option<&'a Parent>, model_up: &'a Dir3) -> Self {
        Self { parent, model_up: Some(model_up).filter(|&&up| up != Dir3::Y) }
    }

    /// Takes +Y onto the model's up axis, if that is another.
    #[inline(always)]
    fn model(&self) -> Option<Quat> {
        // The noacos quaternion, which for a unit vector and +Y is this short.
        let arc = |up: &Dir3| match up.y > 0.0 || *up == Dir3::Z {
            true => Quat::from_xyzw(up.z, 0.0, -up.x, 1.0 + up.y).normalize(),
            false => rotation_arc(Vec3::Y, **up),
        };
        self.model_up.map(arc)
    }

    #[inline]
    pub fn has_parent(&self) -> bool {
        self.parent.is_some()
    }

    /// The moving body that the entity hangs from.
    #[inline]
    pub fn body(&self) -> Option<Entity> {
        self.parent?.body
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3) -> DVec3 {
        let point = point.as_dvec3();
        self.parent.map_or(point, |parent| parent.to_world.transform_point3(point))
    }

    #[inline(always)]
    pub fn vector_in_world(&self, vector: DVec3) -> DVec3 {
        self.parent.map_or(vector, |parent| parent.to_world.matrix3 * vector)
    }

    #[inline(always)]
    pub fn vector_in_parent(&self, vector: DVec3) -> DVec3 {
        self.parent.map_or(vector, |parent| parent.to_local * vector)
    }

    /// A vector of the frame in which +Y is up, in the entity's own space.
    #[inline(always)]
    pub fn vector_in_model(&self, vector: Vec3) -> Vec3 {
        self.model().map_or(vector, |model| model * vector)
    }

    #[inline(always)]
    pub fn stance_of(&self, rotation: Quat) -> Quat {
        if self.parent.is_none() && self.model_up.is_none() {
            return rotation;
        }
        let local = self.model().map_or(rotation, |model| rotation * model);
        match self.parent {
            None => local,
            Some(Parent { rotation: Some(turn), .. }) => *turn * local,
            Some(parent) => skew(&with_depth(parent.to_world.matrix3), local),
        }
    }

    #[inline(always)]
    pub fn rotation_for(&self, stance: Quat) -> Quat {
        if self.parent.is_none() && self.model_up.is_none() {
            return stance;
        }
        let local = match self.parent {
            None => stance,
            Some(Parent { rotation: Some(turn), .. }) => turn.conjugate() * stance,
            Some(parent) => skew(&parent.to_local, stance),
        };
        self.model().map_or(local, |model| local * model.conjugate()).normalize()
    }
}

/// Maps the up axis, and the half-plane that forward lies in. The inverse matrix undoes that exactly.
#[inline(never)]
fn skew(matrix: &DMat3, rotation: Quat) -> Quat {
    let map = |axis: Vec3| (*matrix * (rotation * axis).as_dvec3()).normalize_or_zero().as_vec3a();
    stance(map(Vec3::Y), map(Vec3::NEG_Z)).map_or(rotation, Quat::normalize)
}
