//! Stage 6, support: the one plane that an entity's hits amount to, or why there is none.
//!
//! - Needs: the rays of a batch and their hits. An uneven footprint casts a few more, and so do a vehicle on a
//!   crest and a model that is planted or lies.
//! - Gives: a [`GroundPlane`] for each packet, and the [`Surveys`] of those models.

mod floor;
mod footprint;
mod levels;
mod model_plane;
pub(super) mod plane;
mod plane_fit;
mod springs;
mod surveys;
mod suspension;

use bevy::utils::default;
pub(crate) use levels::Levels;
pub(crate) use plane::GroundPlane;
pub(crate) use plane_fit::{Sample, Under};
pub(crate) use surveys::{Survey, Surveys};

use self::suspension::{are_animals, rest_on_tyres};
use self::{floor::free_the_airborne, footprint::fit_footprints};
use crate::align::probe::{BatchRays, PacketRays};
use crate::align::stillness::plane::keep_last_plane;
use crate::align::{gather::Gathered, options::Uses, raycast::Raycaster, rest::Rest};
use crate::{contact::GroundMiss, ground::Hitx8, math::portable_angle, simd::*};

/// What the entities of a batch stand on.
#[derive(Default)]
pub(crate) struct Supports {
    /// One for each packet.
    pub planes: Vec<GroundPlane>,
    pub surveys: Surveys,
}

impl Supports {
    pub fn find(
        &mut self,
        packets: &[Gathered],
        rests: &[Rest],
        rays: &BatchRays,
        raycaster: &mut Raycaster,
    ) {
        self.surveys.make(packets, rests, rays, raycaster);
        self.planes.resize_with(packets.len(), default);
        for (index, (packet, plane)) in packets.iter().zip(&mut self.planes).enumerate() {
            find_plane(packet, rays.of(index), self.surveys.of(index), raycaster, plane);
        }
    }

    /// Gives a packet what it has found in a second look, which is a batch of that one packet.
    pub fn replace(&mut self, packet: usize, second: &Self) {
        self.planes[packet] = second.planes[0];
        self.surveys.replace(packet, &second.surveys);
    }
}

fn find_plane(
    packet: &Gathered,
    rays: PacketRays,
    surveys: &[Survey],
    raycaster: &mut Raycaster,
    plane: &mut GroundPlane,
) {
    let Gathered { settings, stillness, .. } = packet;
    plane.has_tyres = Mask::NONE;
    let fitted;
    let hits = if rays.rim.is_empty() && surveys.is_empty() {
        rays.centre_hits
    } else {
        fitted = fit_hits(packet, rays, surveys, raycaster, plane);
        &fitted
    };
    plane.found = hits.found;
    plane.miss = hits.miss;
    plane.surface = hits.surface;
    plane.straddles = settings.uses(Uses::Footprint) | settings.uses(Uses::Cling);
    plane.has_surface = hits.found | stillness.keeps_plane;
    plane.point = rays.centre.point_at(hits.height);
    plane.normal = hits.normal;

    let can_fall = settings.uses(Uses::Floor) & plane.found;
    if can_fall.any() {
        free_the_airborne(packet, rays.vantage, can_fall, narrow(hits.height), plane);
    }
    plane.too_steep = are_too_steep(packet, plane);
    plane.set_miss(plane.too_steep & !can_fall, GroundMiss::TooSteep);
    // The corners of an absurd footprint overflow.
    let is_absurd =
        (plane.found & plane.straddles).and(|| !(plane.point.as_vec3() + plane.normal).is_finite());
    plane.set_miss(is_absurd, GroundMiss::NothingBelow);

    keep_last_plane(packet, rays.centre, raycaster.ground, plane);
}

/// The hits under the feet, with those of footprints and surveyed models replaced by their planes. It also gives
/// the `plane` its tyres and their suspension.
fn fit_hits(
    packet: &Gathered,
    rays: PacketRays,
    surveys: &[Survey],
    raycaster: &mut Raycaster,
    plane: &mut GroundPlane,
) -> Hitx8 {
    let settings = &packet.settings;
    let mut fitted = if rays.rim.is_empty() {
        *rays.centre_hits
    } else {
        fit_footprints(packet, rays, raycaster)
    };
    for survey in surveys {
        if let Some(hit) = survey.plane {
            fitted.set(survey.lane, Ok(hit));
        }
    }
    plane.has_tyres = settings.uses(Uses::Suspension) & fitted.found & !are_animals(settings, rays);
    if plane.has_tyres.any() {
        plane.suspension = rest_on_tyres(packet, plane.has_tyres, rays, &mut fitted, raycaster);
    }
    fitted
}

/// The lanes whose plane is steeper than their `max_slope`.
#[inline(always)]
fn are_too_steep(Gathered { settings, placement, .. }: &Gathered, plane: &GroundPlane) -> Mask {
    /// Radians. Ground of exactly the limit must not be lost to rounding.
    const ROUNDING: f32 = 1e-6;

    (settings.uses(Uses::MaxSlope) & plane.found).filter(|lane| {
        let slope = portable_angle(plane.normal.at(lane), placement.up.axis.at(lane));
        settings.each[lane].max_slope.is_some_and(|most| slope > most + ROUNDING)
    })
}
