//! The space that a drape is worked out in, and rays in that space.

use bevy::{
    math::{DAffine3, DMat3, DQuat, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use super::{component::Drape, error::DrapeError};
use crate::compat::bounding::Aabb3d;
use crate::ground::{Ray, Segment, Surface, transformed_box};
use crate::host::{Host, Placed};
use crate::world::hierarchy::try_invert;

/// The fields that `Drape` and `DrapeModel` share.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Settings {
    pub offset: f32,
    pub layers: u32,
    pub reach: Option<f32>,
}

/// Its origin is the entity's, its y is up, and its units are the world's.
pub(super) struct Site<'a> {
    host: &'a Host<'a>,
    /// Through the origin.
    pub ray: Ray,
    /// From the entity's space to the world.
    pub place: DAffine3,
    to_world: DMat3,
    from_world: DMat3,
    /// From the entity's space, with the host's tilt taken out.
    pub from_source: Mat3,
    pub to_entity: Mat3,
    pub offset: f32,
    /// How finely the ground is sampled, in world units.
    pub fineness: f32,
}

impl<'a> Site<'a> {
    pub fn new(settings: Settings, Placed { place, host }: &'a Placed) -> Result<Self, DrapeError> {
        /// Rounding would hide any finer sampling.
        const FINEST: f32 = 1e-4;

        let Settings { offset, layers, reach } = settings;
        let place = place.affine_with_depth();
        let DAffine3 { matrix3: matrix, translation: origin } = place;
        if !origin.is_finite() || !offset.is_finite() {
            return Err(DrapeError::Unplaced);
        }
        if reach.is_some_and(|reach| reach.is_nan() || reach < 0.0) {
            return Err(DrapeError::Reach);
        }
        let inverse = try_invert(matrix).ok_or(DrapeError::Unplaced)?;
        let axis = host.axis.try_normalize().ok_or(DrapeError::Unplaced)?;
        // The site is flat, so on a planet its rays are parallel.
        let mut ray = Ray { radial: false, ..host.ray_at(origin) };
        ray.up = ray.up.normalize();
        ray.reach = reach.unwrap_or(ray.reach);
        if layers != u32::MAX {
            ray.layers = layers;
        }
        let arc = |from, to| DMat3::from_quat(DQuat::from_rotation_arc(from, to));
        let to_world = arc(DVec3::Y, ray.up);
        Ok(Self {
            host,
            ray,
            place,
            to_world,
            from_world: to_world.transpose(),
            from_source: (to_world.transpose() * arc(axis, ray.up) * matrix).as_mat3(),
            to_entity: (inverse * to_world).as_mat3(),
            offset,
            fineness: if offset == 0.0 { Drape::USUAL_OFFSET } else { offset.abs().max(FINEST) },
        })
    }

    /// The inverse of [`to_entity`](Self::to_entity).
    pub fn entity_to_site(&self) -> Mat3 {
        (self.from_world * self.place.matrix3).as_mat3()
    }

    /// Where a point of the world is in the site.
    pub fn point_from(&self, world: DVec3) -> DVec3 {
        self.from_world * (world - self.ray.origin)
    }

    /// What a box in world space covers in x and z. Its sides may be infinite.
    pub fn area_of(&self, bounds: Aabb3d) -> Rect {
        let corners = [bounds.min, bounds.max].map(|corner| corner.as_dvec3() - self.ray.origin);
        let [min, max] = transformed_box(&DAffine3::from_mat3(self.from_world), corners);
        Rect { min: min.xz().as_vec2(), max: max.xz().as_vec2() }
    }

    /// The ray through a point of the site.
    pub fn ray_at(&self, point: Vec3) -> Ray {
        let origin = self.ray.origin + self.to_world * point.as_dvec3();
        Ray {
            origin,
            min_height: self.ray.min_height - f64::from(point.y),
            tolerance: Ray::new(origin, self.ray.up).tolerance,
            ..self.ray
        }
    }

    /// An upright column in world space that holds an `area`.
    pub fn column(&self, area: Rect) -> Segment {
        let ray = self.ray_at(area.center().extend(0.0).xzy());
        let half_size = area.half_size().extend(0.0).xzy().as_dvec3();
        Segment {
            origin: ray.origin,
            direction: ray.up,
            range: (ray.min_height, f64::INFINITY),
            padding: self.to_world.abs() * half_size + ray.rounding(),
        }
    }

    /// The surfaces that may be ground for the drape in some `areas`, in the order of their entities.
    pub fn surfaces_in(&self, areas: impl Iterator<Item = Rect>) -> SmallVec<[&'a Surface; 4]> {
        let mut surfaces = SmallVec::<[&Surface; 4]>::new();
        for area in areas {
            self.host.ground.along(self.column(area), |surface| {
                if surface.is_terrain() && self.host.is_ground(&self.ray, surface) {
                    surfaces.push(surface);
                }
            });
        }
        surfaces.sort_unstable_by_key(|surface| surface.entity);
        surfaces.dedup_by_key(|surface| surface.entity);
        surfaces
    }

    /// The height of the ground under or over a point, by the usual rule, however far that is.
    pub fn ground_at(&self, point: Vec3) -> Option<f32> {
        let ray = Ray { reach: f32::INFINITY, ..self.ray_at(point) };
        Some(point.y + self.host.find_ground_where(&ray, Surface::is_terrain).ok()?.height as f32)
    }

    /// The same for the curved parts of one surface alone. NaN where there are none.
    pub fn sample(&self, surface: &Surface, point: Vec3) -> f32 {
        let height = self.host.sample(surface, &self.ray_at(point));
        height.map_or(f32::NAN, |height| (f64::from(point.y) + height) as f32)
    }

    /// The point of the ground that the host is on, if there is a host and it has ground.
    pub fn hosts_ground(&self) -> Option<Vec3> {
        let point = self.host.ground_point(self.ray.layers, Surface::is_terrain)?;
        Some(self.point_from(point).as_vec3())
    }
}
