//! Where an entity's rays are.
//!
//! The stages that aim rays, the wake stage that must know what they can meet, and the gizmos all ask here.

use bevy::prelude::*;

use crate::model::ModelBase;
use crate::settings::{AlignToNormal, Foot, Support};

/// The places under which an entity looks for ground, in its own units.
#[derive(Clone, Copy)]
pub(crate) struct RayPattern<'a> {
    settings: &'a AlignToNormal,
    model: Option<&'a ModelBase>,
}

impl<'a> RayPattern<'a> {
    /// How many of the [`RIM`](Self::RIM) are corners.
    pub const CORNERS: usize = 4;
    /// The rays around a footprint, in halves of its width and length: the corners, then the middles of the sides.
    pub const RIM: [Vec2; 8] = [
        vec2(-1.0, -1.0),
        vec2(1.0, -1.0),
        vec2(1.0, 1.0),
        vec2(-1.0, 1.0),
        Vec2::NEG_Y,
        Vec2::X,
        Vec2::Y,
        Vec2::NEG_X,
    ];
    /// The rays that keep a hint: the one through the foot, and those at the corners.
    pub const HINTED: usize = 1 + Self::CORNERS;
    /// The most rays that one plane is fitted to.
    pub const MOST: usize = 1 + Self::RIM.len();

    #[inline]
    pub fn new(settings: &'a AlignToNormal, model: Option<&'a ModelBase>) -> Self {
        Self { settings, model }
    }

    /// The point of the entity's own space that is put on the ground, unless that is the origin.
    #[inline]
    pub fn foot(self) -> Option<Vec3> {
        match self.settings.snap.map(|_| self.settings.foot)? {
            Foot::Origin => None,
            Foot::At(point) => Some(point),
            _ => self.model.map(|model| model.foot),
        }
    }

    /// Half the width and length of the footprint, which lies around the foot.
    #[inline]
    pub fn half_footprint(self) -> Vec2 {
        self.settings.footprint / 2.0
    }

    /// The part of the [`RIM`](Self::RIM) that the entity has.
    pub fn rim(self) -> &'static [Vec2] {
        match self.settings.support {
            _ if self.settings.footprint == Vec2::ZERO => &[],
            Support::Mean => &Self::RIM[..Self::CORNERS],
            Support::Above | Support::Below => &Self::RIM,
        }
    }

    /// No ray is farther than this from the entity's origin, however it is turned.
    pub fn radius(self) -> f64 {
        self.half_footprint().as_dvec2().length()
            + self.foot().unwrap_or_default().as_dvec3().length()
    }
}
