//! One shape, placed in the world.

use std::sync::Arc;

use bevy::{
    math::{DAffine3, DMat3, DVec3, bounding::Aabb3d},
    prelude::*,
};

use super::{
    GroundLine, GroundShape,
    index::Segment,
    line::{Choice, Wants},
};
use crate::hierarchy::{Lineage, try_invert, with_depth};

/// How far apart rounding can put two `f32` positions that were meant to be one, relative to their
/// distance from the origin.
const ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

/// The distance, in world units, within which two places near `point` cannot be told apart.
#[inline]
pub(super) fn slack_at(point: DVec3) -> f64 {
    ROUNDING * point.abs().max_element().max(1.0)
}

pub(crate) struct Surface {
    pub entity: Entity,
    pub layers: u32,
    /// The chain from `entity` itself to its root.
    pub lineage: Lineage,
    pub(super) shape: Arc<dyn GroundShape>,
    to_local: DMat3,
    /// Local units along each axis that one world unit can amount to.
    stretch: DVec3,
}

impl Surface {
    /// `None` if the transform is not finite or flattens the shape.
    pub(super) fn new(
        entity: Entity,
        layers: u32,
        mut lineage: Lineage,
        shape: Arc<dyn GroundShape>,
    ) -> Option<Self> {
        let to_world = &mut lineage.to_world;
        if shape.is_planar() {
            to_world.matrix3 = with_depth(to_world.matrix3);
        }
        let to_local = try_invert(to_world.matrix3).filter(|_| to_world.is_finite())?;
        let stretch = DVec3::from_array([0, 1, 2].map(|axis| to_local.row(axis).length()));
        Some(Self { entity, layers, lineage, shape, to_local, stretch })
    }

    #[inline]
    pub(super) fn to_world(&self) -> &DAffine3 {
        &self.lineage.to_world
    }

    /// The box in world space around a local one, and around all that can graze it.
    pub(super) fn box_in_world(&self, local: Aabb3d) -> Aabb3d {
        let to_world = self.to_world();
        let (mut min, mut max) = (to_world.translation, to_world.translation);
        for axis in 0..3 {
            let column = to_world.matrix3.col(axis);
            // Zero times an infinite side is zero here, not NaN.
            let times = |side: f32| {
                DVec3::select(column.cmpeq(DVec3::ZERO), column, column * f64::from(side))
            };
            let (a, b) = (times(local.min[axis]), times(local.max[axis]));
            min += a.min(b);
            max += a.max(b);
        }
        let finite = |v: DVec3| DVec3::select(v.is_finite_mask(), v, DVec3::ZERO);
        let padding = 2.0 * slack_at(finite(min)).max(slack_at(finite(max)));
        let padding = padding + slack_at(to_world.translation);
        Aabb3d { min: (min - padding).as_vec3a(), max: (max + padding).as_vec3a() }
    }

    /// A line's origin and direction as the shape sees them.
    #[inline]
    pub(super) fn in_local_space(&self, origin: DVec3, direction: DVec3) -> (DVec3, DVec3) {
        (self.to_local * (origin - self.to_world().translation), self.to_local * direction)
    }

    /// Lets the shape report its crossings of a line in world space.
    #[inline]
    pub(super) fn cross(
        &self,
        origin: DVec3,
        up: DVec3,
        choice: Choice,
        wants: Wants,
    ) -> GroundLine {
        let to_world = self.to_world();
        let slack = slack_at(origin - up * origin.dot(up)).max(slack_at(to_world.translation));
        let (east, north) = up.any_orthonormal_pair();
        let pull_back = to_world.matrix3.transpose();
        let (origin, direction) = self.in_local_space(origin, up);
        let mut line = GroundLine {
            segment: Segment {
                origin,
                direction,
                range: choice.range,
                padding: self.stretch * slack,
            },
            across: [pull_back * east, pull_back * north],
            slack,
            wants,
            choice,
            best: None,
            facet: None,
        };
        self.shape.cross(&mut line);
        line
    }

    /// Normals go by the inverse transpose, which is what keeps them right under uneven scale.
    #[inline]
    pub(super) fn normal_in_world(&self, normal: DVec3) -> Vec3 {
        (self.to_local.transpose() * normal).normalize_or(DVec3::Y).as_vec3()
    }
}
