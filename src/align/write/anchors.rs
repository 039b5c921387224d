//! Putting the places of a packet's entities into the spaces of their surfaces.

use bevy::prelude::*;

use crate::align::gather::SurfaceFrames;
use crate::align::{pose::Pose, state::Anchor, support::GroundPlane};
use crate::ground::{Ground, Surface};
use crate::simd::*;

/// An [`Anchor`] in each lane.
pub(super) struct Anchorx8<'a> {
    /// The surface that the ray hit, or else the last one, if that is still there.
    pub surfaces: [Option<&'a Surface>; LANES],
    /// The point of the contact in world space. With no ground, it is the entity's origin.
    pub world_point: Vec3x8,
    origin: Vec3x8,
    point: Vec3x8,
    normal: Vec3x8,
    parent_rotation: Option<&'a Quatx8>,
}

impl<'a> Anchorx8<'a> {
    /// `last_surface` gives the surface of a lane's contact.
    #[inline(always)]
    pub fn new(
        plane: &GroundPlane,
        pose: &'a Pose,
        ground: &'a Ground,
        last_surface: impl Fn(usize) -> Entity,
    ) -> Self {
        let mut entities = plane.surface;
        entities.set_each(!plane.has_surface, last_surface);
        let frames = SurfaceFrames::new(ground, entities);
        let origin =
            pose.under_parents.as_ref().map_or_else(|| pose.translation.as_dvec3(), |it| it.0);
        let point = plane.point.replace_where(!plane.holds(), || origin);
        Self {
            surfaces: frames.each,
            world_point: point.as_vec3(),
            origin: frames.point_in_surface(origin),
            point: frames.point_in_surface(point),
            normal: frames.direction_in_surface(plane.normal),
            parent_rotation: pose.under_parents.as_ref().map(|it| &it.1),
        }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Anchor {
        let rotation = self.surfaces[lane].map_or(Quat::IDENTITY, |it| it.rotation);
        Anchor {
            origin: self.origin.at(lane),
            point: self.point.at(lane),
            normal: self.normal.at(lane),
            surface_rotation: self
                .parent_rotation
                .map_or(rotation, |it| it.at(lane).conjugate() * rotation)
                .to_array(),
        }
    }
}
