//! How an engine scales and turns a collider, which is not as Bevy would a mesh.

use core::any::Any;

use bevy::{
    math::{Affine3A, DMat3},
    prelude::*,
};

use crate::ground::{CompoundShape, GroundShape};
use crate::world::hierarchy::{Hierarchy, try_invert};

/// What the shape of a collider on offer was made with.
#[derive(Clone, Copy)]
pub(crate) struct Scaling {
    /// What the engine scales the shape by.
    pub scale: Vec3,
    /// From the space of the scaled shape, which is only turned in the world, to that of its entity.
    pub to_entity: Affine3A,
}

impl Scaling {
    /// `engine` gives the scale and the rotation in the world, from those of the entity. Of that rotation, a 2D
    /// engine keeps the last Euler angle.
    pub fn of<V: Dimensions>(
        entity: Entity,
        hierarchy: &Hierarchy,
        engine: impl FnOnce(Vec3, Quat) -> (Vec3, Quat),
    ) -> Self {
        let (matrix, scale, rotation) = decompose(entity, hierarchy);
        let (scale, rotation) = engine(scale, rotation);
        let (scale, rotation) = (V::from_3d(scale).to_3d(), V::rotation(rotation));
        let to_entity =
            try_invert(matrix).map(|it| it * DMat3::from_quat(rotation.as_dquat().normalize()));
        match to_entity.filter(|it| it.is_finite() && scale.is_finite()) {
            Some(matrix) => Self { scale, to_entity: Affine3A::from_mat3(matrix.as_mat3()) },
            // It cannot be placed, and gets its warning there.
            None => Self { scale: Vec3::ONE, to_entity: Affine3A::IDENTITY },
        }
    }

    /// Whether the two differ by no more than the rounding of a turn.
    pub fn is_like(&self, other: &Self) -> bool {
        const ROUNDING: f32 = 1e-5;

        let ratio = self.to_entity.matrix3.inverse() * other.to_entity.matrix3;
        (self.scale - other.scale).abs().cmple(self.scale.abs() * ROUNDING).all()
            && ratio.abs_diff_eq(Mat3A::IDENTITY, ROUNDING)
    }
}

/// An entity's matrix in the world, and the scale and rotation that Bevy would read from it.
pub(crate) fn decompose(entity: Entity, hierarchy: &Hierarchy) -> (DMat3, Vec3, Quat) {
    let world = hierarchy.world_transform(entity).unwrap_or_default();
    let matrix = world.matrix();
    let mut scale = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis.length());
    scale[0] *= 1f64.copysign(matrix.determinant());
    (matrix, Vec3::from_array(scale.map(|part| part as f32)), world.orientation())
}

/// The engine's shape that `offered` was made from, if it was made with this `scaling`. The engines mark
/// colliders as changed for other reasons too.
pub(crate) fn source_of<S: Any>(offered: &dyn GroundShape, scaling: Scaling) -> Option<&S> {
    let (source, made_with) =
        offered.downcast_ref::<CompoundShape>()?.source.downcast_ref::<(S, Scaling)>()?;
    made_with.is_like(&scaling).then_some(source)
}

/// The vector of an engine: `Vec2` or `Vec3`.
pub(crate) trait Dimensions: Copy {
    fn from_3d(scale: Vec3) -> Self;

    fn to_3d(self) -> Vec3;

    /// The part of a rotation that the engine keeps.
    fn rotation(rotation: Quat) -> Quat;
}

impl Dimensions for Vec3 {
    fn from_3d(scale: Vec3) -> Self {
        scale
    }

    fn to_3d(self) -> Vec3 {
        self
    }

    fn rotation(rotation: Quat) -> Quat {
        rotation
    }
}

impl Dimensions for Vec2 {
    fn from_3d(scale: Vec3) -> Self {
        scale.truncate()
    }

    fn to_3d(self) -> Vec3 {
        self.extend(1.0)
    }

    fn rotation(rotation: Quat) -> Quat {
        Quat::from_rotation_z(rotation.to_euler(EulerRot::XYZ).2)
    }
}
