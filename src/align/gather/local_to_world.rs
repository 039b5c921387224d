//! Between what a `Transform` holds and the world.
//!
//! A *stance* is a rotation in world space of a frame whose +Y is the entity's up axis and whose −Z
//! is its forward.

use bevy::{
    math::{DAffine3, DMat3},
    prelude::*,
};

use crate::{
    align::rest::from_up_forward,
    hierarchy::{WorldTransform, with_depth},
    math::rotation_arc,
    simd::*,
};

/// What an entity's ancestors do to it.
#[derive(Clone, Copy)]
pub(crate) struct Parent {
    pub entity: Entity,
    pub to_world: DAffine3,
    /// `None` if they stretch, shear or mirror it, which no quaternion expresses.
    rotation: Option<Quat>,
    body: Option<Entity>,
}

impl Parent {
    /// `None` if they are not finite, or flatten it.
    #[inline(always)]
    pub fn new(entity: Entity, world: &WorldTransform) -> Option<Self> {
        let WorldTransform { affine: to_world, rotation, body, .. } = *world;
        let is_usable = match rotation {
            Some(_) => to_world.matrix3.x_axis.length_squared().is_normal(),
            None => with_depth(to_world.matrix3).determinant().is_normal(),
        };
        (is_usable && to_world.translation.is_finite()).then_some(Self {
            entity,
            to_world,
            rotation,
            body,
        })
    }

    fn matrix(&self) -> DMat3 {
        with_depth(self.to_world.matrix3)
    }
}

/// The conversions for the entity in each lane. Either all have a parent or none has.
#[derive(Clone, Copy)]
pub(crate) struct LocalToWorld<'a> {
    parents: Option<Parents<'a>>,
    /// Those whose model's up axis is not +Y, and what takes +Y onto it.
    model: Option<(Mask, Quatx8)>,
}

#[derive(Clone, Copy)]
struct Parents<'a> {
    each: [&'a Parent; LANES],
    rotation: Quatx8,
    /// Those that have no rotation.
    skewed: Mask,
}

impl<'a> LocalToWorld<'a> {
    pub const WORLD: Self = Self { parents: None, model: None };

    #[inline(always)]
    pub fn set_parents(&mut self, each: [&'a Parent; LANES]) {
        self.parents = Some(Parents {
            each,
            rotation: Quatx8::from_fn(|lane| each[lane].rotation.unwrap_or_default()),
            skewed: Mask::from_fn(|lane| each[lane].rotation.is_none()),
        });
    }

    #[inline(never)]
    pub fn set_model_up(&mut self, lanes: Mask, model_up: impl Fn(usize) -> Dir3) {
        // The noacos quaternion, which for a unit vector and +Y is this short.
        let arc = |up: Dir3| match up.y > 0.0 || up == Dir3::Z {
            true => Quat::from_xyzw(up.z, 0.0, -up.x, 1.0 + up.y).normalize(),
            false => rotation_arc(Vec3::Y, *up),
        };
        let mut arcs = Quatx8::default();
        arcs.set_each(lanes, |lane| arc(model_up(lane)));
        self.model = Some((lanes, arcs));
    }

    #[inline(always)]
    pub fn has_parent(&self) -> bool {
        self.parents.is_some()
    }

    /// The moving body that each entity hangs from.
    #[inline(always)]
    pub fn bodies(&self) -> [Option<Entity>; LANES] {
        self.parents.as_ref().map_or([None; LANES], |it| each(|lane| it.each[lane].body))
    }

    #[inline(always)]
    pub fn point_in_world(&self, point: Vec3x8) -> DVec3x8 {
        let Some(parents) = &self.parents else { return point.as_dvec3() };
        parents.apply(&point.as_dvec3())
            + DVec3x8::from_fn(|lane| parents.each[lane].to_world.translation)
    }

    /// The same, rounded.
    #[inline(always)]
    pub fn place(&self, point: Vec3x8) -> Vec3x8 {
        if self.has_parent() { self.point_in_world(point).as_vec3() } else { point }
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

    /// A vector of the frame in which +Y is up, in the entity's own space.
    #[inline(always)]
    pub fn vector_in_model(&self, vector: Vec3x8) -> Vec3x8 {
        let Some((lanes, model)) = &self.model else { return vector };
        lanes.select(*model * vector, vector)
    }

    #[inline(always)]
    pub fn to_world(&self, mut rotation: Quatx8) -> Quatx8 {
        self.make_world(&mut rotation);
        rotation
    }

    /// Makes a rotation into a stance.
    #[inline(always)]
    pub fn make_world(&self, it: &mut Quatx8) {
        if let Some((lanes, model)) = &self.model {
            it.map_where(*lanes, |it| it * *model);
        }
        if let Some(parents) = &self.parents {
            it.map_where(!parents.skewed, |it| parents.rotation * it);
            it.map_where(parents.skewed, |it| parents.skew(Parent::matrix, it));
        }
    }

    /// Makes a stance into a rotation.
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

impl Parents<'_> {
    #[inline(always)]
    fn column(&self, axis: usize) -> DVec3x8 {
        DVec3x8::from_fn(|lane| self.each[lane].to_world.matrix3.col(axis))
    }

    #[inline(never)]
    fn apply(&self, vector: &DVec3x8) -> DVec3x8 {
        self.column(0) * vector.x + self.column(1) * vector.y + self.column(2) * vector.z
    }

    /// The inverse of a rotation is its transpose.
    #[inline(never)]
    fn undo(&self, it: &mut DVec3x8) {
        let (vector, x) = (*it, self.column(0));
        let turned =
            DVec3x8::new(x.dot(vector), self.column(1).dot(vector), self.column(2).dot(vector));
        *it = turned * (1.0 / x.length_squared());
        it.set_each(self.skewed, |lane| self.each[lane].matrix().inverse() * vector.at(lane));
    }

    /// Maps the up axis, and the half-plane that forward lies in. The inverse matrix undoes that exactly.
    #[inline(never)]
    fn skew(&self, matrix: fn(&Parent) -> DMat3, rotation: Quatx8) -> Quatx8 {
        let map = |mut axis: Vec3x8| {
            for lane in self.skewed {
                let mapped = matrix(self.each[lane]) * axis.at(lane).as_dvec3();
                axis.set(lane, mapped.normalize_or_zero().as_vec3());
            }
            axis
        };
        let (world, exists) = from_up_forward(map(rotation.up()), map(rotation.forward()));
        exists.select(world, rotation)
    }
}
