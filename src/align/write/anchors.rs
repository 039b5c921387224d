//! Putting the places of a packet's entities into the spaces of their surfaces.

use bevy::prelude::*;

use crate::align::{pose::Pose, support::GroundPlane};
use crate::contact::state::Anchor;
use crate::ground::SurfaceFrames;
use crate::simd::*;

/// An [`Anchor`] in each lane.
pub(super) struct Anchorx8<'a> {
    point: Vec3x8,
    normal: Vec3x8,
    point_in_parent: &'a Vec3x8,
    surface_rotations: [Quat; LANES],
}

impl<'a> Anchorx8<'a> {
    #[inline(always)]
    pub fn new(
        plane: &GroundPlane,
        pose: &'a Pose,
        frames: &SurfaceFrames,
        last: impl Fn(usize) -> Anchor,
    ) -> Self {
        let mut point = frames.point_in_surface(pose.point);
        // A point that was made anew from rounded coordinates in each frame would creep.
        point.set_each(plane.is_at_anchor, |lane| last(lane).point);
        let mut surface_rotations = frames.rotations();
        if let Some(parents) = &pose.parent_rotations {
            for (rotation, parent) in surface_rotations.iter_mut().zip(parents) {
                *rotation = parent.conjugate() * *rotation;
            }
        }
        Self {
            point,
            normal: frames.direction_in_surface(plane.normal),
            point_in_parent: &pose.point_in_parent,
            surface_rotations,
        }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Anchor {
        Anchor {
            point: self.point.at(lane),
            normal: self.normal.at(lane),
            point_in_parent: self.point_in_parent.at(lane),
            surface_rotation: self.surface_rotations[lane].to_array(),
        }
    }
}
