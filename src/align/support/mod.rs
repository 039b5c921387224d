//! Stage 6, support: the one plane that an entity's hits amount to, or why there is none.
//!
//! - Needs: the rays of a packet and their hits. An uneven footprint casts a few more, and so does a model
//!   that is planted or lies.
//! - Gives: a [`GroundPlane`].

mod floor;
mod footprint;
mod levels;
mod patches;
mod plane;
mod plane_fit;

pub(crate) use levels::Levels;
pub(crate) use patches::{Survey, Surveys};
pub(crate) use plane::GroundPlane;
pub(crate) use plane_fit::{Sample, rise};

use self::{floor::free_the_airborne, footprint::fit_footprints};
use crate::align::gather::{Gathered, Previous};
use crate::align::{options::Uses, probe::PacketRays, raycast::Raycaster};
use crate::{contact::GroundMiss, ground::Rayx8, math::portable_angle, simd::*};

pub(crate) fn find_plane(
    packet: &Gathered,
    rays: PacketRays,
    raycaster: &mut Raycaster,
    plane: &mut GroundPlane,
) {
    let Gathered { settings, placement, previous, motion, .. } = packet;
    let fitted;
    let hits = if rays.rim.is_empty() {
        rays.centre_hits
    } else {
        fitted = fit_footprints(packet, rays, raycaster);
        &fitted
    };
    (plane.found, plane.miss, plane.surface) = (hits.found, hits.miss, hits.surface);
    plane.straddles = settings.uses(Uses::Footprint) | settings.uses(Uses::Cling);
    plane.has_surface = hits.found | motion.reuses_hit;
    (plane.point, plane.normal) = (rays.centre.point_at(hits.height), hits.normal);
    let can_fall = settings.uses(Uses::Floor) & plane.found;
    if can_fall.any() {
        free_the_airborne(packet, can_fall, narrow(hits.height), plane);
    }
    plane.too_steep = (settings.uses(Uses::MaxSlope) & plane.found).filter(|lane| {
        /// Radians. Ground of exactly the limit must not be lost to rounding.
        const ROUNDING: f32 = 1e-6;

        let slope = portable_angle(plane.normal.at(lane), placement.up.axis.at(lane));
        settings.each[lane].max_slope.is_some_and(|most| slope > most + ROUNDING)
    });
    plane.set_miss(plane.too_steep & !can_fall, GroundMiss::TooSteep);
    // The corners of an absurd footprint overflow.
    let is_absurd =
        (plane.found & plane.straddles).and(|| !(plane.point.as_vec3() + plane.normal).is_finite());
    plane.set_miss(is_absurd, GroundMiss::NothingBelow);

    if (motion.reuses_hit & settings.active).any() {
        reuse_hit(
            motion.reuses_hit & settings.active,
            settings.uses(Uses::Cling),
            previous,
            rays.centre,
            plane,
        );
    }
}

/// Gives some `lanes` their last plane. Its point, which was stored in `f32`, is put back on the ray.
fn reuse_hit(
    lanes: Mask,
    clings: Mask,
    previous: &Previous,
    rays: &Rayx8,
    plane: &mut GroundPlane,
) {
    let point = previous.point();
    let on_ray = rays.point_at((point - rays.origin).dot(rays.up));
    plane.point.set_where(lanes, || clings.select(point, on_ray));
    plane.normal.set_where(lanes, || previous.normal());
    plane.surface.set_each(lanes, |lane| previous.contacts[lane].surface);
    (plane.found, plane.too_steep) = (plane.found | lanes, plane.too_steep & !lanes);
}
