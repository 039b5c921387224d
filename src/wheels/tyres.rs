//! Where the tyres of one vehicle touch the ground.
//!
//! All is worked out in the vehicle's own space, so that scale and mirroring need no care.

use bevy::{
    math::{DAffine3, DVec3},
    prelude::*,
};

use super::components::GroundWheel;
use crate::ground::{Hit, Ray, Segment, tolerance_at};
use crate::host::{Host, Placed, Region};
use crate::math::tyre::{GroundSample, rest_on};
use crate::{contact::GroundHit, world::hierarchy::try_invert};

/// The ground, as a vehicle sees it from where it is now.
pub(super) struct Road<'a> {
    pub host: &'a Host<'a>,
    pub to_world: DAffine3,
    pub to_local: DAffine3,
    /// The most world units that one of the vehicle's amounts to.
    pub scale: f64,
    /// In the vehicle's units, the length within which rounding hides a move.
    pub rounding: f32,
    /// The vehicle's own up axis, and its length in world units.
    up: Vec3,
    height_scale: f32,
    /// What the rays have in common.
    ray: Ray,
    /// A step of one world unit along those rays, in the vehicle's space.
    along_ray: Vec3,
}

/// Where one tyre rests.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    /// How far up from rest it is.
    pub slide: f32,
    pub hit: Option<GroundHit>,
}

impl<'a> Road<'a> {
    /// `None` if the vehicle's place is not finite, or flattens it.
    pub fn new(Placed { place, host }: &'a Placed, up: Vec3) -> Option<Self> {
        /// The cosine of the steepest tilt at which rays still go along gravity, for which the ground is indexed.
        const STEEPEST: f64 = 0.7;

        let to_world = place.affine_with_depth();
        let inverse = try_invert(to_world.matrix3).filter(|_| to_world.is_finite())?;
        let (own_up, height_scale) = (to_world.matrix3 * up.as_dvec3()).normalize_and_length();
        let mut ray = Ray { radial: false, ..host.ray_at(to_world.translation) };
        if ray.up.dot(own_up) <= STEEPEST {
            ray.up = own_up;
        }
        let axis_lengths = DVec3::AXES.map(|axis| (to_world.matrix3 * axis).length());
        Some(Self {
            host,
            to_world,
            to_local: DAffine3::from_mat3_translation(inverse, -(inverse * to_world.translation)),
            scale: DVec3::from(axis_lengths).max_element(),
            rounding: (4.0 * tolerance_at(place.extent.as_dvec3()) / height_scale) as f32,
            up,
            height_scale: height_scale as f32,
            ray,
            along_ray: (inverse * ray.up).as_vec3(),
        })
    }

    /// The direction against gravity, in the vehicle's space. For one that is on its side, it is its own up.
    pub fn vertical(&self) -> Vec3 {
        self.along_ray.normalize()
    }

    /// All the ground within a `reach` of the vehicle's origin, in its units.
    pub fn region(&self, reach: f32) -> Region {
        let middle = Segment::thin(self.to_world.translation, DVec3::Y, (0.0, 0.0));
        let volume = Segment { padding: DVec3::splat(self.scale * f64::from(reach)), ..middle };
        Region { volume, layers: self.ray.layers }
    }

    /// Where a tyre with this `hub` rests, if it rolls along `forward`.
    pub fn touch(&self, hub: Vec3, forward: Vec3, wheel: &GroundWheel) -> Touch {
        /// In steps. Ground that is higher than this is overhead, and not something that the tyre has run into.
        const HIGHEST: f32 = 2.0;

        let foot = self.to_world.transform_point3((hub - self.up * wheel.radius).as_dvec3());
        let [world_forward, world_up, world_left] = [forward, self.up, self.up.cross(forward)]
            .map(|axis| self.to_world.matrix3 * axis.as_dvec3());
        let axes =
            Mat3A::from_cols(world_forward.as_vec3a(), world_up.as_vec3a(), world_left.as_vec3a());
        let normal_to_tyre = axes.transpose();
        let along_ray = self.along_ray;
        let along_ray = vec3(
            along_ray.dot(forward),
            along_ray.dot(self.up),
            along_ray.dot(self.up.cross(forward)),
        );
        let step = self.height_scale * (wheel.radius + wheel.travel_up);

        // In the tyre's space, x is forward from its foot, y is up and z is to the left.
        let sample = |ahead: f32| -> Option<GroundSample<Hit>> {
            let ray = Ray { origin: foot + world_forward * f64::from(ahead), step, ..self.ray };
            let hit = self.host.find_ground(&ray).ok()?;
            let point = along_ray * hit.height as f32;
            let normal = normal_to_tyre * hit.normal;
            // The hit is beside the tyre if the vehicle leans, so it is taken along the ground to the tyre's plane.
            let height = point.y + point.z * normal.z / normal.y;
            let normal = normal.xy().try_normalize()?;
            (normal.y > 0.0 && hit.height < f64::from(HIGHEST * step)).then_some(GroundSample {
                point: vec2(ahead + point.x, height),
                normal,
                source: hit,
            })
        };
        let lowest_hub = wheel.radius - wheel.travel_down - self.rounding;
        let Some(tyre) = rest_on(wheel.radius, sample).filter(|tyre| tyre.hub >= lowest_hub) else {
            return Touch { slide: -wheel.travel_down, hit: None };
        };
        let point =
            foot + world_forward * f64::from(tyre.point.x) + world_up * f64::from(tyre.point.y);
        Touch {
            slide: (tyre.hub - wheel.radius).clamp(-wheel.travel_down, wheel.travel_up),
            hit: self.host.describe(&tyre.source, point),
        }
    }
}
