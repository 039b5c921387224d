//! Putting the places of a packet's entities into the spaces of their surfaces.

use bevy::prelude::*;

use crate::ground::{Ground, Surface, SurfaceFrames};
use crate::simd::*;
use crate::{
    align::{pose::Pose, support::GroundPlane},
    contact::state::Anchor,
};

/// An [`Anchor`] in each lane.
pub(super) struct Anchorx8<'a> {
    /// The surface that the ray hit, or else the last one, if that is still there.
    pub surfaces: [Option<&'a Surface>; LANES],
    point: Vec3x8,
    normal: Vec3x8,
    pose: &'a Pose,
    /// The lanes that keep the point that they have.
    keeps: Mask,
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
        let (point, normal) =
            (frames.point_in_surface(pose.point), frames.direction_in_surface(plane.normal));
        Self { surfaces: frames.each, point, normal, pose, keeps: plane.is_at_anchor }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize, last: &Anchor) -> Anchor {
        let rotation = self.surfaces[lane].map_or(Quat::IDENTITY, |it| it.rotation);
        Anchor {
            // A point that was made anew from rounded coordinates in each frame would creep.
            point: if self.keeps.test(lane) { last.point } else { self.point.at(lane) },
            point_in_parent: self.pose.point_in_parent.at(lane),
            normal: self.normal.at(lane),
            surface_rotation: (self.pose.parent_rotation.as_ref())
                .map_or(rotation, |it| it.at(lane).conjugate() * rotation)
                .to_array(),
        }
    }
}
