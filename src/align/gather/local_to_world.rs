//! Conversions between what a `Transform` holds and the world.
//!
//! A *world rotation* takes +Y to the entity's up axis and −Z to its forward, whatever its `model_up`.

use bevy::prelude::*;

use super::{parents::Parents, settings::Settings};
use crate::ground::SurfaceFrames;
use crate::{align::options::Uses, math::rotation_arc, simd::*, world::hierarchy::WorldTransform};

#[derive(Default)]
pub(crate) struct LocalToWorld {
    has_parent: bool,
    /// They are left from an earlier packet unless this one `has_parent`.
    parents: Parents,
    /// The lanes whose `model_up` is not +Y, and the rotation that takes +Y onto it.
    model: Option<(Mask, Quatx8)>,
}

impl LocalToWorld {
    #[inline(always)]
    pub fn read(&mut self, parents: &Option<[&WorldTransform; LANES]>, settings: &Settings) {
        self.has_parent = parents.is_some();
        if let Some(parents) = parents {
            self.parents.read(parents);
        }
        self.model = None;
        let lanes = settings.uses(Uses::ModelUp);
        if lanes.any() {
            self.model = Some((lanes, settings.get(|it| arc_from_y(*it.model_up))));
        }
    }

    /// Gives one lane another up axis, of unit length, than its settings do.
    pub fn set_model_up(&mut self, lane: usize, up: Vec3) {
        let (lanes, model) = self.model.get_or_insert((Mask::NONE, Quatx8::splat(Quat::IDENTITY)));
        lanes.set(lane, true);
        model.set(lane, arc_from_y(up));
    }

    /// The matrix that takes a vector from the parent's space of one lane into the world.
    pub fn parent_matrix(&self, lane: usize) -> Mat3A {
        self.parents().map_or(Mat3A::IDENTITY, |parents| parents.matrix(lane).as_mat3().into())
    }

    pub fn has_parent(&self) -> bool {
        self.has_parent
    }

    #[inline(always)]
    fn parents(&self) -> Option<&Parents> {
        self.has_parent.then_some(&self.parents)
    }

    /// The orientation of each parent in the world.
    pub fn parent_rotation(&self) -> Option<&Quatx8> {
        self.parents().map(|parents| &parents.rotation)
    }

    /// The rotation of each surface in the parent's space.
    #[inline(always)]
    pub fn rotation_of(&self, surfaces: &SurfaceFrames) -> Quatx8 {
        let rotation = surfaces.rotation();
        self.parent_rotation().map_or(rotation, |it| it.conjugate() * rotation)
    }

    /// The moving body that each entity hangs from.
    #[inline(always)]
    pub fn bodies(&self) -> &[Option<Entity>; LANES] {
        self.parents().map_or(&[None; LANES], |parents| &parents.bodies)
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let Some(parents) = self.parents() else { return point.as_dvec3() };
        parents.apply(&point) + parents.translation
    }

    /// Puts a point in the world, as [`point_in_world`](Self::point_in_world) does. Returns the distance within which
    /// the rounding of its coordinates in the parent's space hides a move.
    #[inline(always)]
    pub fn place(&self, point: &Vec3x8, in_world: &mut DVec3x8) -> f32x8 {
        let Some(parents) = self.parents() else {
            *in_world = point.as_dvec3();
            return rounding_at(*point);
        };
        let from_parent = parents.apply(point);
        *in_world = from_parent + parents.translation;
        rounding_at(from_parent.as_vec3())
    }

    #[inline(always)]
    pub fn vector_in_world(&self, vector: Vec3x8) -> Vec3x8 {
        let Some(parents) = self.parents() else { return vector };
        parents.apply(&vector).as_vec3()
    }

    /// Takes a vector from the world into the parent's space.
    #[inline(always)]
    pub fn put_in_parent(&self, vector: &mut DVec3x8) {
        if let Some(parents) = self.parents() {
            parents.undo(vector);
        }
    }

    /// Takes a vector from the frame in which +Y is up into the entity's own space.
    pub fn vector_in_model(&self, vector: Vec3x8) -> Vec3x8 {
        let Some((lanes, model)) = &self.model else { return vector };
        lanes.select(*model * vector, vector)
    }

    pub fn rotation_in_world(&self, mut rotation: Quatx8) -> Quatx8 {
        self.make_world(&mut rotation);
        rotation
    }

    /// Turns a rotation in the parent's space into a world rotation.
    #[inline(always)]
    pub fn make_world(&self, it: &mut Quatx8) {
        if let Some((lanes, model)) = &self.model {
            it.map_where(*lanes, |it| it * *model);
        }
        if let Some(parents) = self.parents() {
            it.map_where(!parents.skewed, |it| parents.rotation * it);
            it.map_where(parents.skewed, |it| parents.skew(|matrix| matrix, it));
        }
    }

    /// Turns a world rotation into one in the parent's space.
    #[inline(always)]
    pub fn make_local(&self, it: &mut Quatx8) {
        if let Some(parents) = self.parents() {
            it.map_where(!parents.skewed, |it| (parents.rotation.conjugate() * it).normalize());
            it.map_where(parents.skewed, |it| parents.skew(|matrix| matrix.inverse(), it));
        }
        if let Some((lanes, model)) = &self.model {
            it.map_where(*lanes, |it| (it * model.conjugate()).normalize());
        }
    }
}

/// The noacos quaternion, which for +Y and a unit vector is this short.
fn arc_from_y(up: Vec3) -> Quat {
    match up.y > 0.0 || up == Vec3::Z {
        true => Quat::from_xyzw(up.z, 0.0, -up.x, 1.0 + up.y).normalize(),
        false => rotation_arc(Vec3::Y, up),
    }
}

/// How far a few operations in `f32` can move a point.
#[inline(always)]
pub(crate) fn rounding_at(point: Vec3x8) -> f32x8 {
    8.0 * f32::EPSILON * point.max_abs_element().fast_max(f32x8::ONE)
}
