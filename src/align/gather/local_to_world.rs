//! Conversions between what a `Transform` holds and the world.
//!
//! A *world rotation* takes +Y to the entity's up axis and −Z to its forward, whatever its `model_up`.

use bevy::{math::DMat3, prelude::*};

use super::settings::Settings;
use crate::ground::SurfaceFrames;
use crate::{align::options::Uses, math::rotation_arc, simd::*, world::hierarchy::WorldTransform};

#[derive(Clone, Copy, Default)]
pub(crate) struct LocalToWorld<'a> {
    parents: Option<Parents<'a>>,
    /// The lanes whose `model_up` is not +Y, and the rotation that takes +Y onto it.
    model: Option<(Mask, Quatx8)>,
}

#[derive(Clone, Copy)]
struct Parents<'a> {
    each: [&'a WorldTransform; LANES],
    rotation: Quatx8,
    /// The lanes whose parent stretches, shears or mirrors, which its `rotation` leaves out.
    skewed: Mask,
}

impl<'a> LocalToWorld<'a> {
    #[inline(always)]
    pub fn read(&mut self, parents: Option<[&'a WorldTransform; LANES]>, settings: &Settings) {
        if let Some(each) = parents {
            self.parents = Some(Parents {
                each,
                rotation: Quatx8::from_fn(|lane| each[lane].orientation()),
                skewed: Mask::from_fn(|lane| each[lane].rotation.is_none()),
            });
        }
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
        let of = |it: &Parents| it.each[lane].affine.matrix3.as_mat3().into();
        self.parents.as_ref().map_or(Mat3A::IDENTITY, of)
    }

    pub fn has_parent(&self) -> bool {
        self.parents.is_some()
    }

    /// The orientation of each parent in the world.
    pub fn parent_rotation(&self) -> Option<Quatx8> {
        self.parents.as_ref().map(|it| it.rotation)
    }

    /// The rotation of each surface in the parent's space.
    #[inline(always)]
    pub fn rotation_of(&self, surfaces: &SurfaceFrames) -> Quatx8 {
        let rotation = surfaces.rotation();
        self.parent_rotation().map_or(rotation, |it| it.conjugate() * rotation)
    }

    /// The moving body that each entity hangs from.
    pub fn bodies(&self) -> [Option<Entity>; LANES] {
        self.parents.as_ref().map_or([None; LANES], |it| each(|lane| it.each[lane].body))
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let Some(parents) = &self.parents else { return point.as_dvec3() };
        parents.apply(&point.as_dvec3())
            + DVec3x8::from_fn(|lane| parents.each[lane].affine.translation)
    }

    #[inline(always)]
    pub fn vector_in_world(&self, vector: Vec3x8) -> Vec3x8 {
        let Some(parents) = &self.parents else { return vector };
        parents.apply(&vector.as_dvec3()).as_vec3()
    }

    /// Takes a vector from the world into the parent's space.
    #[inline(always)]
    pub fn put_in_parent(&self, vector: &mut DVec3x8) {
        if let Some(parents) = &self.parents {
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
        if let Some(parents) = &self.parents {
            it.map_where(!parents.skewed, |it| parents.rotation * it);
            it.map_where(parents.skewed, |it| parents.skew(WorldTransform::matrix, it));
        }
    }

    /// Turns a world rotation into one in the parent's space.
    #[inline(always)]
    pub fn make_local(&self, it: &mut Quatx8) {
        if let Some(parents) = &self.parents {
            it.map_where(!parents.skewed, |it| (parents.rotation.conjugate() * it).normalize());
            it.map_where(parents.skewed, |it| parents.skew(|of| of.matrix().inverse(), it));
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

impl Parents<'_> {
    fn column(&self, axis: usize) -> DVec3x8 {
        DVec3x8::from_fn(|lane| self.each[lane].affine.matrix3.col(axis))
    }

    fn apply(&self, vector: &DVec3x8) -> DVec3x8 {
        vector.transformed(each(|lane| &self.each[lane].affine.matrix3))
    }

    /// Undoes [`apply`](Self::apply). Unless the parent is skewed, the transpose does that.
    fn undo(&self, it: &mut DVec3x8) {
        let (vector, x) = (*it, self.column(0));
        let turned =
            DVec3x8::new(x.dot(vector), self.column(1).dot(vector), self.column(2).dot(vector));
        *it = turned * (1.0 / x.length_squared());
        it.set_each(self.skewed, |lane| self.each[lane].matrix().inverse() * vector.at(lane));
    }

    /// Maps the up axis, and the half-plane that forward lies in. The inverse matrix undoes that exactly.
    fn skew(&self, matrix: fn(&WorldTransform) -> DMat3, rotation: Quatx8) -> Quatx8 {
        let map = |mut axis: Vec3x8| {
            for lane in self.skewed {
                let mapped = matrix(self.each[lane]) * axis.at(lane).as_dvec3();
                axis.set(lane, mapped.normalize_or_zero().as_vec3());
            }
            axis
        };
        let (world, exists) = Quatx8::from_up_forward(map(rotation.up()), map(rotation.forward()));
        exists.select(world, rotation)
    }
}
