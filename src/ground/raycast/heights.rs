//! The rays of a packet that run along the Y axis of a height field.

use bevy::math::Vec3Swizzles;

use super::packet::{Hitx8, Rayx8};
use super::ray::Ray;
use crate::ground::shapes::{Crossing, HeightField};
use crate::{ground::surfaces::Surface, simd::*};

pub(crate) struct HeightRaysx8<'a> {
    lanes: Mask,
    surfaces: [Option<&'a Surface>; LANES],
}

impl<'a> HeightRaysx8<'a> {
    pub const NONE: Self = Self { lanes: Mask::NONE, surfaces: [None; LANES] };

    /// Takes some `lanes`, whose rays are alike to `ray`, if the surface is a height field that they point up.
    #[inline(always)]
    pub fn try_add(&mut self, lanes: Mask, surface: &'a Surface, ray: &Ray) -> bool {
        let up = || surface.in_local_space(ray.origin, ray.up).1;
        let is_taken = surface.heights.is_some() && up().x == 0.0 && up().z == 0.0 && up().y > 0.0;
        if is_taken {
            self.lanes |= lanes;
            self.surfaces.fill(lanes, Some(surface));
        }
        is_taken
    }

    fn each(&self) -> impl Iterator<Item = (usize, &'a Surface, &'a dyn HeightField)> {
        self.lanes.into_iter().filter_map(|lane| {
            let surface = self.surfaces[lane]?;
            Some((lane, surface, surface.heights.as_deref()?))
        })
    }

    pub fn prefetch(&self, rays: &Rayx8) {
        for (lane, surface, field) in self.each() {
            field.prefetch(surface.in_local_space(rays.origin.at(lane), rays.up.at(lane)).0.xz());
        }
    }

    /// Writes the hits. Returns the lanes that are left without one.
    pub fn cross(&self, rays: &Rayx8, hits: &mut Hitx8) -> Mask {
        for (lane, surface, field) in self.each() {
            let (origin, up) = surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
            let Some(ground) = field.over(origin.xz(), rays.smooth.test(lane)) else { continue };
            let distance = (ground.distance - origin.y) / up.y;
            if distance >= rays.min_height.at(lane) && distance.is_finite() {
                hits.set(lane, Ok(surface.hit(Crossing { distance, ..ground }, true)));
            }
        }
        self.lanes & !hits.found
    }
}
