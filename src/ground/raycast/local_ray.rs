//! Taking a ray into a surface's local space, and its hit back into the world.

use bevy::{math::DVec3, prelude::*};

use super::ray::{Hit, Ray};
use crate::ground::index::Segment;
use crate::ground::shapes::{Crossing, GroundLine, Ranking};
use crate::ground::surfaces::{Surface, tolerance_at};

impl Surface {
    /// World units by which a ray may miss an edge and still count.
    pub(super) fn tolerance(&self, ray: &Ray) -> f64 {
        let from_origin = ray.origin - self.to_world().translation;
        let sideways = from_origin - ray.up * from_origin.dot(ray.up);
        // Rounding along the ray opens no crack between two surfaces.
        tolerance_at(sideways.abs() + self.world.extent.as_dvec3() * (1.0 - ray.up * ray.up))
    }

    /// The tolerance along each local axis.
    pub fn padding(&self, ray: &Ray) -> DVec3 {
        self.stretch * self.tolerance(ray)
    }

    /// The line to which the shape reports where a ray crosses it.
    pub fn line(&self, ray: &Ray, ranking: Ranking) -> GroundLine {
        let (origin, direction) = self.in_local_space(ray.origin, ray.up);
        let (east, north) = ray.up.any_orthonormal_pair();
        let transpose = self.to_world().matrix3.transpose();
        GroundLine {
            segment: Segment {
                origin,
                direction,
                range: ranking.range,
                padding: self.padding(ray),
            },
            across: [transpose * east, transpose * north],
            tolerance: self.tolerance(ray),
            smooth: ray.smooth,
            two_sided: self.mark.two_sided,
            centre: ray.radial.then_some(ray.min_height),
            ranking,
            best: None,
        }
    }

    /// Normals go by the inverse transpose, which is what keeps them right under uneven scale.
    pub fn normal_in_world(&self, normal: DVec3) -> DVec3 {
        if self.is_only_translated { normal } else { self.to_local.transpose() * normal }
    }

    pub fn hit(&self, Crossing { distance, normal }: Crossing, upward: bool) -> Hit {
        let normal = self.normal_in_world(normal);
        let length = normal.length();
        let is_usable = (length > 0.0) & (length < f64::INFINITY);
        let normal = if is_usable { (normal * length.recip()).as_vec3a() } else { Vec3A::Y };
        Hit { surface: self.entity, height: distance, normal, upward }
    }
}
