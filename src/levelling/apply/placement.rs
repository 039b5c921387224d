//! Where a terrain is in the world.

use bevy::{
    math::{DAffine3, DMat3, DVec2, DVec3},
    prelude::*,
};

use crate::levelling::{earthworks::Earthworks, error::LevellingError};
use crate::world::hierarchy::try_invert;

pub(super) struct Placement {
    pub to_world: DAffine3,
    pub to_local: DMat3,
}

impl Placement {
    pub fn new(transform: &GlobalTransform) -> Result<Self, LevellingError> {
        let to_world = transform.affine().as_daffine3();
        let to_local = try_invert(to_world.matrix3).filter(|_| to_world.is_finite());
        Ok(Self { to_world, to_local: to_local.ok_or(LevellingError::InvalidTransform)? })
    }

    pub fn in_world(&self, vertex: Vec3) -> DVec3 {
        self.to_world.transform_point3(vertex.as_dvec3())
    }

    /// World +Y in the terrain's space.
    pub fn up(&self) -> DVec3 {
        self.to_local.y_axis
    }

    /// Where a `vertex` goes, in the terrain's space. `None` if it stays.
    pub fn levelled(&self, vertex: Vec3, earthworks: &Earthworks) -> Option<Vec3> {
        let point = self.in_world(vertex);
        let rise = earthworks.height_at(point) - point.y;
        // A vertex that was levelled before is off by its rounding, and by the slope of the bank across that.
        let magnitudes = self.to_world.matrix3.abs() * vertex.abs().as_dvec3();
        let is_upright = self.up().xz() == DVec2::ZERO;
        let magnitude = if is_upright { magnitudes.y } else { magnitudes.element_sum() };
        let moved = (vertex.as_dvec3() + rise * self.up()).as_vec3();
        (rise.abs() > magnitude * f64::from(f32::EPSILON) && moved != vertex && moved.is_finite())
            .then_some(moved)
    }
}
