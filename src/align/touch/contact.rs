//! What the touch stage is given for a packet, and what it gives.

use crate::align::support::GroundPlane;
use crate::align::{gather::Gathered, options::Uses, probe::PacketRays, rest::Rest, tilt::Tilt};
use crate::{ground::Ray, simd::*};

/// A packet of entities that have found their planes, and have been tilted.
#[derive(Clone, Copy)]
pub(crate) struct Tilted<'a> {
    pub packet: &'a Gathered<'a>,
    pub rest: &'a Rest,
    pub rays: PacketRays<'a>,
    pub plane: &'a GroundPlane,
    pub tilt: &'a Tilt,
}

impl Tilted<'_> {
    /// The ray through one foot, moved onto the plane and turned along the way that the snap moves the entity.
    pub(super) fn ray_on_plane(&self, lane: usize) -> Ray {
        let settings = &self.packet.settings;
        let centre = self.rays.centre.at(lane);
        let origin = self.plane.point.at(lane);
        let clings = settings.uses(Uses::Cling).test(lane);
        Ray {
            origin,
            up: if clings { self.plane.normal.at(lane).as_dvec3().normalize() } else { centre.up },
            min_height: centre.min_height - (origin - centre.origin).dot(centre.up),
            step: settings.step_height.at(lane),
            reach: f32::INFINITY,
            radial: false,
            smooth: false,
            ..centre
        }
    }
}

/// Heights are world units along up. Each is a *lift*: how far over its plane an entity's foot would be at rest.
#[derive(Clone, Default)]
pub(crate) struct Touch {
    /// How far above the plane the ground is that the tilted foot, or a footprint with a `Support`, stands on.
    pub under_foot: f32x8,
    /// The lanes that lie on their underside, and the lift at which that first touches the ground.
    pub lies: Mask,
    pub first_contact: f32x8,
    /// The lanes that are planted, and the greatest lift at which no part of their base is in the air.
    pub is_planted: Mask,
    pub no_gap: f32x8,
    /// The lanes whose rays have met another surface than that of their plane.
    pub straddles: Mask,
}

impl Touch {
    pub(super) fn clear(&mut self) {
        self.under_foot = f32x8::ZERO;
        self.lies = Mask::NONE;
        self.is_planted = Mask::NONE;
        self.straddles = Mask::NONE;
    }
}
