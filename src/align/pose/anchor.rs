//! The [`Anchor`] of each entity of a packet.

use bevy::prelude::*;

use super::Pose;
use crate::align::gather::{Gathered, SurfaceFrames};
use crate::align::{state::Anchor, support::GroundPlane};
use crate::{ground::Ground, simd::*};

#[derive(Clone)]
pub(crate) struct Anchorx8 {
    /// The surface that the ray hit, or else the last one, or else `Entity::PLACEHOLDER`.
    pub surface: [Entity; LANES],
    /// The point of the contact in world space. With no ground, it is the entity's origin.
    pub world_point: Vec3x8,
    pub placed: Vec3x8,
    origin: Vec3x8,
    point: Vec3x8,
    normal: Vec3x8,
    surface_rotation: Quatx8,
}

impl Anchorx8 {
    #[inline(always)]
    pub fn new(
        Gathered { placement, previous, motion, .. }: &Gathered,
        plane: &GroundPlane,
        pose: &Pose,
        ground: &Ground,
    ) -> Self {
        let mut surface = plane.surface;
        surface.set_each(!plane.has_surface, |lane| previous.contacts[lane].surface);
        let surfaces = SurfaceFrames::new(ground, surface);
        surface.set_each(!surfaces.found, |_| Entity::PLACEHOLDER);
        let origin = placement.space.point_in_world(pose.translation);
        let point = plane.point.replace_where(!plane.holds(), || origin);
        Self {
            surface,
            world_point: point.as_vec3(),
            placed: motion.placed,
            origin: surfaces.point_in_surface(origin),
            point: surfaces.point_in_surface(point),
            normal: surfaces.direction_in_surface(plane.normal),
            surface_rotation: placement.space.rotation_of(&surfaces),
        }
    }

    pub fn at(&self, lane: usize) -> Anchor {
        Anchor {
            origin: self.origin.at(lane),
            point: self.point.at(lane),
            normal: self.normal.at(lane),
            surface_rotation: self.surface_rotation.at(lane).to_array(),
        }
    }
}
