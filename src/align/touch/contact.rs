//! What the touch stage is given for a packet, and what it gives.

use crate::align::support::GroundPlane;
use crate::align::{gather::Gathered, probe::PacketRays, rest::Rest, tilt::Tilt};
use crate::simd::*;

/// A packet of entities that have found their planes, and have been tilted.
#[derive(Clone, Copy)]
pub(crate) struct Tilted<'a> {
    pub packet: &'a Gathered<'a>,
    pub rest: &'a Rest,
    pub rays: PacketRays<'a>,
    pub plane: &'a GroundPlane,
    pub tilt: &'a Tilt,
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
