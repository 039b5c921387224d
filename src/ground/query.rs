//! The ground, for the user's own rays.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Ground, GroundHit};
use crate::math::angle_between;

/// Casts rays at everything under an [`AlignSurface`](crate::AlignSurface), of every kind.
///
/// It sees the ground as of the last [`AlignSystems::Ground`](crate::AlignSystems::Ground): in
/// `Update`, as it was last drawn. It reads no component, so it conflicts with no query.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn find_landing_site(ground: GroundQuery) {
///     let ray = Ray3d::new(Vec3::new(4.0, 100.0, 2.0), Dir3::NEG_Y);
///     if let Some(hit) = ground.cast(ray, f32::INFINITY) {
///         info!("{}° at {}", hit.slope.to_degrees(), hit.point);
///     }
/// }
/// # bevy::ecs::system::assert_is_system(find_landing_site);
/// ```
#[derive(SystemParam)]
pub struct GroundQuery<'w> {
    ground: Res<'w, Ground>,
}

impl GroundQuery<'_> {
    /// The first face, seen from either side, within `max_distance` world units along `ray`.
    ///
    /// The normal is the face's, turned toward the ray's origin. A ray that is not finite hits nothing.
    #[must_use]
    pub fn cast(&self, ray: Ray3d, max_distance: f32) -> Option<GroundHit> {
        self.cast_on_layers(ray, max_distance, u32::MAX)
    }

    /// As [`cast`](Self::cast), at only the surfaces that share a bit with `layers`.
    #[must_use]
    pub fn cast_on_layers(&self, ray: Ray3d, max_distance: f32, layers: u32) -> Option<GroundHit> {
        let usable = ray.origin.is_finite() && ray.direction.is_normalized() && max_distance >= 0.0;
        let found = usable.then(|| self.ground.first_hit(ray, max_distance, layers))??;
        Some(GroundHit {
            surface: found.surface,
            point: (ray.origin.as_dvec3() - ray.direction.as_dvec3() * found.height).as_vec3(),
            normal: Dir3::new(found.normal).ok()?,
            slope: angle_between(found.normal, Vec3::Y),
        })
    }
}
