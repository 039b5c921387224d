//! Between the rotation in a `Transform` and a stance in the world.

use bevy::math::{DMat3, Dir3, Mat3, Quat, Vec3};

use super::heading::stance;
use crate::math::rotation_arc;

/// What an entity's ancestors do to directions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ParentSpace {
    /// They only turn it, and scale it evenly.
    Turned(Quat),
    /// They stretch, shear or mirror it, which no quaternion expresses.
    Skewed { to_world: Mat3, to_local: Mat3 },
}

impl ParentSpace {
    pub const WORLD: Self = Self::Turned(Quat::IDENTITY);

    /// `matrix` must be invertible.
    pub fn new(matrix: DMat3) -> Self {
        /// Stretch below this is the rounding of an `f32` scale.
        const EVEN: f64 = 2e-7;

        let matrix = matrix * matrix.x_axis.length_recip();
        let is_rotation = (matrix.transpose() * matrix).abs_diff_eq(DMat3::IDENTITY, EVEN);
        if is_rotation && matrix.determinant() > 0.0 {
            Self::Turned(Quat::from_mat3(&matrix.as_mat3()))
        } else {
            Self::Skewed { to_world: matrix.as_mat3(), to_local: matrix.inverse().as_mat3() }
        }
    }
}

/// The conversion for one entity.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    parent: &'a ParentSpace,
    /// Takes +Y onto the model's up axis.
    pub model: Quat,
}

impl<'a> Space<'a> {
    #[inline]
    pub fn new(parent: &'a ParentSpace, model_up: Dir3) -> Self {
        let model = match model_up == Dir3::Y {
            true => Quat::IDENTITY,
            false => rotation_arc(Vec3::Y, *model_up),
        };
        Self { parent, model }
    }

    #[inline]
    pub fn stance_of(&self, rotation: Quat) -> Quat {
        match self.parent {
            ParentSpace::Turned(turn) => *turn * rotation * self.model,
            ParentSpace::Skewed { to_world, .. } => skew(to_world, rotation * self.model),
        }
    }

    #[inline]
    pub fn rotation_for(&self, stance: Quat) -> Quat {
        let local = match self.parent {
            ParentSpace::Turned(turn) => turn.conjugate() * stance,
            ParentSpace::Skewed { to_local, .. } => skew(to_local, stance),
        };
        (local * self.model.conjugate()).normalize()
    }
}

/// Maps the up axis, and the half-plane that forward lies in. The inverse matrix undoes that exactly.
fn skew(matrix: &Mat3, rotation: Quat) -> Quat {
    let up = (*matrix * (rotation * Vec3::Y)).normalize_or_zero();
    stance(up, *matrix * (rotation * Vec3::NEG_Z)).unwrap_or(rotation)
}
