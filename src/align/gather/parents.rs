//! The world transform of the parent of each entity of a packet.

use bevy::{math::DMat3, prelude::*};

use crate::simd::*;
use crate::world::hierarchy::{WorldTransform, with_depth};

#[derive(Default)]
pub(super) struct Parents {
    /// The columns of each matrix.
    axes: [DVec3x8; 3],
    pub translation: DVec3x8,
    pub rotation: Quatx8,
    /// The lanes whose parent stretches, shears or mirrors, which its `rotation` leaves out.
    pub skewed: Mask,
    pub bodies: [Option<Entity>; LANES],
}

impl Parents {
    #[inline(always)]
    pub fn read(&mut self, parents: &[&WorldTransform; LANES]) {
        self.axes[0] = DVec3x8::from_fn(|lane| parents[lane].affine.matrix3.x_axis);
        self.axes[1] = DVec3x8::from_fn(|lane| parents[lane].affine.matrix3.y_axis);
        self.axes[2] = DVec3x8::from_fn(|lane| parents[lane].affine.matrix3.z_axis);
        self.translation = DVec3x8::from_fn(|lane| parents[lane].affine.translation);
        self.skewed = Mask::from_fn(|lane| parents[lane].rotation.is_none());
        self.rotation = Quatx8::from_fn(|lane| parents[lane].rotation.unwrap_or_default());
        self.rotation.set_each(self.skewed, |lane| parents[lane].orientation());
        self.bodies = each(|lane| parents[lane].body);
    }

    /// The linear part of one parent's transform.
    pub fn matrix(&self, lane: usize) -> DMat3 {
        let [x, y, z] = &self.axes;
        DMat3::from_cols(x.at(lane), y.at(lane), z.at(lane))
    }

    /// Takes a vector from the parent's space into the world.
    pub fn apply(&self, vector: &Vec3x8) -> DVec3x8 {
        let [x, y, z] = &self.axes;
        *x * widen(vector.x) + *y * widen(vector.y) + *z * widen(vector.z)
    }

    /// Undoes [`apply`](Self::apply). Unless the parent is skewed, the transpose does that.
    pub fn undo(&self, vector: &mut DVec3x8) {
        let [x, y, z] = &self.axes;
        let in_world = *vector;
        let turned = DVec3x8::new(x.dot(in_world), y.dot(in_world), z.dot(in_world));
        *vector = turned * (1.0 / x.length_squared());
        vector.set_each(self.skewed, |lane| {
            with_depth(self.matrix(lane)).inverse() * in_world.at(lane)
        });
    }

    /// Takes a rotation through `map` of each skewed parent's matrix: its up axis, and the half-plane that forward lies
    /// in. The inverse matrix undoes that exactly.
    pub fn skew(&self, map: fn(DMat3) -> DMat3, rotation: Quatx8) -> Quatx8 {
        let map_axis = |mut axis: Vec3x8| {
            for lane in self.skewed {
                let mapped = map(with_depth(self.matrix(lane))) * axis.at(lane).as_dvec3();
                axis.set(lane, mapped.normalize_or_zero().as_vec3());
            }
            axis
        };
        let (world, exists) =
            Quatx8::from_up_forward(map_axis(rotation.up()), map_axis(rotation.forward()));
        exists.select(world, rotation)
    }
}
