//! Stage 6: the one plane that an entity's hits amount to, or why there is none.

mod floor;
mod footprint;
mod levels;
mod plane_fit;

use bevy::prelude::*;

pub(crate) use floor::extend_for_fall;
pub(crate) use plane_fit::step_in;

use crate::{
    align::{gather::Input, probe::PacketRays, raycast::Raycaster, state::Uses},
    contact::GroundMiss,
    ground::Hitx8,
    math::angle_between,
    simd::*,
};

/// What an entity stands on, in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GroundPlane {
    pub found: Mask,
    /// Those that are too steep to stand on, and only keep the entity from falling through.
    pub too_steep: Mask,
    pub surface: [Entity; LANES],
    /// Where the line through its foot meets the plane.
    pub point: DVec3x8,
    pub normal: Vec3x8,
    /// Why a lane has none.
    miss: [GroundMiss; LANES],
}

impl Default for GroundPlane {
    fn default() -> Self {
        let Hitx8 { found, surface, normal, miss, .. } = default();
        Self { found, too_steep: Mask::NONE, surface, point: default(), normal, miss }
    }
}

impl GroundPlane {
    #[inline(always)]
    pub fn lose(&mut self, lanes: Mask, reason: GroundMiss) {
        self.found &= !lanes;
        self.miss.set_each(lanes, |_| reason);
    }

    /// Those on which the entity can stand.
    #[inline(always)]
    pub fn holds(&self) -> Mask {
        self.found & !self.too_steep
    }

    /// Why the entity in any other lane has no ground.
    #[inline(always)]
    pub fn miss(&self, lane: usize) -> GroundMiss {
        if self.found.test(lane) { GroundMiss::TooSteep } else { self.miss[lane] }
    }
}

#[inline(never)]
pub(crate) fn find(
    input: &Input,
    lines: PacketRays,
    ground: &mut Raycaster,
    plane: &mut GroundPlane,
) {
    let fitted;
    let hits = if lines.rim.is_empty() {
        lines.centre_hits
    } else {
        fitted = footprint::fit(input, lines, ground);
        &fitted
    };
    (plane.found, plane.miss) = (hits.found, hits.miss);
    plane.surface = hits.surface;
    plane.normal = hits.normal;
    plane.point = lines.centre.point_at(hits.height);
    let can_fall = input.uses(Uses::Floor) & plane.found;
    if can_fall.any() {
        floor::judge(input, can_fall, narrow(hits.height), plane);
    }
    plane.too_steep = (input.uses(Uses::MaxSlope) & plane.found).filter(|lane| {
        /// Radians. Ground of exactly the limit must not be lost to rounding.
        const ROUNDING: f32 = 1e-6;

        let slope = angle_between(plane.normal.at(lane), input.up.axis.at(lane));
        input.own.settings[lane].max_slope.is_some_and(|most| slope > most + ROUNDING)
    });
    plane.lose(plane.too_steep & !can_fall, GroundMiss::TooSteep);
    if input.reuses_hit.any() {
        keep_last(input, lines, plane);
    }
}

/// Gives those that coast the plane that they had, with its point back on the line from which rounding
/// has taken it.
#[inline(never)]
fn keep_last(input: &Input, PacketRays { centre, .. }: PacketRays, plane: &mut GroundPlane) {
    let (lanes, point) = (input.reuses_hit, input.last_point());
    let on_line = centre.point_at((point - centre.origin).dot(centre.up));
    plane.point.set_where(lanes, || input.uses(Uses::Cling).select(point, on_line));
    plane.normal.set_where(lanes, || input.last_normal());
    plane.surface.set_where(lanes, || input.last(|it| it.surface));
    (plane.found, plane.too_steep) = (plane.found | lanes, plane.too_steep & !lanes);
}
