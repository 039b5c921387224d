//! The rays under the patches of a model that is planted or lies.

use bevy::prelude::*;

use super::rays::{PacketRays, RayList};
use super::slopes::rise;
use crate::align::gather::{Gathered, Move};
use crate::align::{options::Uses, rest::Rest};
use crate::ground::Ray;
use crate::simd::*;

/// One entity whose model is to be put on the ground, and the rays that it has cast so far.
#[derive(Clone, Copy)]
pub(crate) struct ProbedModel<'a> {
    pub packet: &'a Gathered<'a>,
    pub rest: &'a Rest,
    pub rays: PacketRays<'a>,
    pub lane: usize,
}

/// Where the ray under a patch is.
#[derive(Clone, Copy)]
pub(crate) struct PatchAim {
    /// Its index among the model's patches.
    pub patch: usize,
    /// From the foot, across up.
    pub offset: Vec3A,
}

impl ProbedModel<'_> {
    pub fn uses(&self, option: Uses) -> bool {
        self.packet.settings.uses(option).test(self.lane)
    }

    /// The longest side of the model's bounds, in world units.
    pub fn length(&self) -> f32 {
        let Gathered { settings, placement, .. } = self.packet;
        let matrix = placement.matrix(self.lane, &self.rest.local);
        let shape = settings.pattern(self.lane).shape();
        shape.map_or(0.0, |shape| shape.length_through(matrix))
    }

    /// Adds a ray under each of the low patches, as the model is at rest.
    pub fn aim_under_patches(&self, is_coarse: bool, rays: &mut RayList, aims: &mut Vec<PatchAim>) {
        let Gathered { settings, placement, .. } = self.packet;
        let centre = self.ray_at_centre();
        let centre_hit = self.rays.centre_hits.at(self.lane).ok();
        let likely_surface = centre_hit.map_or(Entity::PLACEHOLDER, |hit| hit.surface);
        let up = centre.up.as_vec3a();
        let matrix = placement.matrix(self.lane, &self.rest.local);
        let foot = self.rest.foot_offset(placement, self.lane);

        let own_slope = self.rays.vantage.slope(self.packet, placement.up.axis).at(self.lane);
        let scale = placement.local.scale.at(self.lane);
        let top = placement.top(settings, self.lane);
        let pattern = settings.pattern(self.lane);
        for (index, patch) in pattern.low_patches(is_coarse, scale, top) {
            let offset = (matrix * Vec3A::from(patch.point) - foot).reject_from_normalized(up);
            let distance = offset.length();
            // As under a footprint, allow for the rise that the centre's face or the last plane predicts, up to 45°.
            let by_face = centre_hit.map_or(0.0, |hit| rise(hit.normal, offset, up));
            let predicted = by_face.max(offset.dot(own_slope.into()));
            let ray = Ray {
                origin: centre.origin + offset.as_dvec3(),
                step: centre.step + predicted.min(distance).max(0.0),
                reach: centre.reach + distance,
                ..centre
            };
            rays.push(&ray, likely_surface);
            aims.push(PatchAim { patch: index, offset });
        }
    }

    /// The ray through the foot, with the step that the rays under the patches start from.
    fn ray_at_centre(&self) -> Ray {
        let Gathered { settings, previous, motion, .. } = self.packet;
        let step_height = settings.step_height.at(self.lane);
        let mut ray = Ray { radial: false, smooth: false, ..self.rays.centre.at(self.lane) };
        if let Ok(hit) = self.rays.centre_hits.at(self.lane) {
            // What lies may bridge a trench, so low ground under its middle says nothing of its level.
            ray.step = if self.uses(Uses::Underside) {
                ray.step.max(hit.height as f32)
            } else {
                hit.height as f32 + step_height
            };
        }
        // An entity in the air may be caught only by ground that it has fallen past.
        let is_placed = motion.is_standing(previous) | motion.is(Move::Teleported);
        if self.uses(Uses::Floor) && !is_placed.test(self.lane) {
            ray.step -= step_height.min(ray.step.max(0.0));
        }
        ray
    }
}
