//! Stage 6, support: the one plane that an entity's hits amount to, or why there is none.
//!
//! - Needs: the rays of a packet and their hits. An uneven footprint casts a few more, and so do a vehicle on a
//!   crest and a model that is planted or lies.
//! - Gives: a [`GroundPlane`].

mod floor;
mod footprint;
mod last_plane;
mod levels;

mod plane;
mod plane_fit;
mod surveys;
mod suspension;

pub(crate) use levels::Levels;
pub(crate) use plane::GroundPlane;
pub(crate) use plane_fit::{Sample, rise};
pub(crate) use surveys::{Survey, Surveys};

use self::suspension::{are_animals, rest_on_tyres};
use self::{floor::free_the_airborne, footprint::fit_footprints, last_plane::keep_last_plane};
use crate::align::gather::Gathered;
use crate::align::{options::Uses, probe::PacketRays, raycast::Raycaster};
use crate::{contact::GroundMiss, math::portable_angle, simd::*};

pub(crate) fn find_plane(
    packet: &Gathered,
    rays: PacketRays,
    raycaster: &mut Raycaster,
    plane: &mut GroundPlane,
) {
    let Gathered { settings, placement, motion, .. } = packet;
    plane.has_tyres = Mask::NONE;
    let mut fitted;
    let hits = if rays.rim.is_empty() {
        rays.centre_hits
    } else {
        fitted = fit_footprints(packet, rays, raycaster);
        plane.has_tyres =
            settings.uses(Uses::Suspension) & fitted.found & !are_animals(settings, rays);
        if plane.has_tyres.any() {
            plane.suspension = rest_on_tyres(packet, plane.has_tyres, rays, &mut fitted, raycaster);
        }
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

    (plane.is_at_anchor, plane.is_reused) = (Mask::NONE, Mask::NONE);
    if ((motion.is_anchored | settings.uses(Uses::Cling)) & settings.active).any() {
        keep_last_plane(packet, rays.centre, raycaster.ground, plane);
    }
}
