//! The plane that an entity stands on.

use bevy::prelude::*;

use super::suspension::Suspension;
use crate::{contact::GroundMiss, ground::Hitx8, simd::*};

/// In world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GroundPlane {
    pub found: Mask,
    /// The lanes that are too steep to stand on, and only keep the entity from falling through.
    pub too_steep: Mask,
    /// The lanes whose ray hit a `surface`, even if the entity is in the air over it or finds it too steep.
    pub has_surface: Mask,
    pub surface: [Entity; LANES],
    /// The lanes whose other rays may have met another surface.
    pub straddles: Mask,
    /// The lanes whose point is the one that they are anchored to.
    pub is_at_anchor: Mask,
    /// The lanes that have kept their last plane whole. Only `stillness::plane` sets these two.
    pub is_kept: Mask,
    /// Where the ray through the foot meets the plane.
    pub point: DVec3x8,
    pub normal: Vec3x8,
    /// The lanes whose footprint is taken to stand on tyres.
    pub has_tyres: Mask,
    /// It means something only in the lanes of the [`vehicles`](Self::vehicles).
    pub suspension: Suspension,
    /// Why a lane is not `found`.
    pub miss: [GroundMiss; LANES],
}

impl Default for GroundPlane {
    fn default() -> Self {
        let Hitx8 { found, surface, normal, miss, .. } = default();
        Self {
            found,
            too_steep: Mask::NONE,
            has_surface: found,
            surface,
            straddles: Mask::NONE,
            is_at_anchor: Mask::NONE,
            is_kept: Mask::NONE,
            point: default(),
            normal,
            has_tyres: Mask::NONE,
            suspension: default(),
            miss,
        }
    }
}

impl GroundPlane {
    pub fn set_miss(&mut self, lanes: Mask, reason: GroundMiss) {
        self.found &= !lanes;
        self.miss.set_each(lanes, |_| reason);
    }

    /// The lanes in which the entity can stand.
    pub fn holds(&self) -> Mask {
        self.found & !self.too_steep
    }

    /// The lanes that have been rested on their tyres in this run.
    pub fn vehicles(&self) -> Mask {
        self.has_tyres & self.found & !self.is_kept
    }

    /// Why the entity in a lane that does not hold has no ground.
    pub fn reason(&self, lane: usize) -> GroundMiss {
        if self.found.test(lane) { GroundMiss::TooSteep } else { self.miss[lane] }
    }
}
