//! Keeping the tyres of a vehicle out of the ground.
//!
//! The core knows nothing of wheels, so it takes a vehicle to have a round tyre at each corner of its footprint,
//! of the size and travel that are usual for that footprint. A model may show more tyres between those.
//!
//! Where the fitted plane would push a tyre up by more than that travel, as on a crest, the plane is raised. The
//! travel that is left is how far easing may lag.

use core::cell::RefCell;

use bevy::prelude::*;

use crate::align::gather::{Gathered, Settings};
use crate::align::probe::{PacketRays, are_walls, is_wall};
use crate::align::{options::Uses, pattern::RayPattern, raycast::Raycaster};
use crate::ground::{Hitx8, Ray};
use crate::math::tyre::{GroundSample, rest_on};
use crate::{settings::TiltAxes, simd::*};

/// A tyre's travel, as a share of the longer side of the footprint. It is about a third of the tyre's radius, and
/// so is within the half that a wheel has by default.
const TRAVEL_BY_LENGTH: f32 = 1.0 / 20.0;
/// The same as a share of the shorter side. A bus is longer than a van, but its tyres are not much larger.
const TRAVEL_BY_WIDTH: f32 = 1.0 / 14.0;
/// A footprint whose width is less than this share of its length is one track of tyres.
const NARROWEST: f32 = 1.0 / 6.0;
/// A measured footprint reaches the outer ends of the tyres' soles. Their hubs span this share of it.
const HUBS_IN_MEASURED: f32 = 0.89;

/// In travels. Ground that is lower than this under the middle of a vehicle cannot bury the tyres near there.
const LOWEST_CREST: f32 = 0.3;

/// How the vehicles of a packet stand in their planes. All is in world space.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Suspension {
    /// From the middle of the footprint to the middles of two of its sides, in the plane.
    right: Vec3x8,
    back: Vec3x8,
    /// How much farther the tyre that is pushed up most could go.
    spare_travel: f32x8,
    /// For a vehicle whose first tyre has just landed, how far its middle still is over the plane. Otherwise zero.
    pub landing_height: f32x8,
}

impl Suspension {
    /// How far the lowest corner is under the plane, for a vehicle whose up axis is `lag` away from the normal.
    pub fn dip(&self, lag: Vec3x8) -> f32x8 {
        lag.dot(self.right).abs() + lag.dot(self.back).abs()
    }

    /// How far easing may leave a corner from the plane by its tilt, and again by its height. With equal shares, the
    /// rear stays on the road while the front climbs a kerb.
    pub fn allowed_lag(&self) -> f32x8 {
        self.spare_travel * 0.5
    }

    /// From the middle of the footprint to one of its corners.
    fn corner(&self, index: usize) -> Vec3x8 {
        let place = RayPattern::RIM[index];
        self.right * f32x8::splat(place.x) + self.back * f32x8::splat(place.y)
    }
}

/// The lanes whose footprint is wide and only pitches. Across a slope, half of its corners are in the ground whatever is
/// done. So it has legs and no tyres, and nothing has to cut its easing short.
pub(super) fn are_animals(settings: &Settings, rays: PacketRays) -> Mask {
    (settings.uses(Uses::Suspension) & settings.uses(Uses::OneAxis)).filter(|lane| {
        let corner = |index: usize| rays.rim[index].origin.at(lane);
        let width = corner(0).distance(corner(1));
        let length = corner(1).distance(corner(2));
        settings.each[lane].axes == TiltAxes::Pitch && width > length * f64::from(NARROWEST)
    })
}

/// Raises the `fitted` planes of some `lanes` where their tyres need it.
pub(super) fn rest_on_tyres(
    packet: &Gathered,
    lanes: Mask,
    rays: PacketRays,
    fitted: &mut Hitx8,
    raycaster: &mut Raycaster,
) -> Suspension {
    let mut stance = Stance::new(packet, rays, fitted);
    let has_rays = lanes & !packet.stillness.keeps_plane;
    let mut pushes = [f32x8::ZERO; RayPattern::CORNERS];
    let mut most = f32x8::ZERO;
    for (corner, push) in pushes.iter_mut().enumerate() {
        *push = stance.push_by_face(corner, has_rays);
        push.set_each(push.simd_gt(stance.travel), |lane| {
            let place = stance.suspension.corner(corner).at(lane);
            // Which way the vehicle rolls is not known, so the tyre is turned to face the slope.
            let face = rays.rim_hits[corner].normal.at(lane);
            stance.push_by_ground(lane, place, face, raycaster)
        });
        most = most.fast_max(*push);
    }
    let is_on_crest = has_rays & stance.hump().simd_gt(stance.travel * LOWEST_CREST);
    let has_inner_tyres = |lane| !packet.settings.pattern(lane).inner_tyres().is_empty();
    for lane in is_on_crest.filter(has_inner_tyres) {
        // A tyre between the corners lifts them all.
        let inner = stance.push_of_inner_tyres(packet, lane, raycaster);
        for push in pushes.iter_mut().chain([&mut most]) {
            push.set(lane, push.at(lane).max(inner));
        }
    }
    stance.suspension.spare_travel = (stance.travel - most).fast_max(f32x8::ZERO);
    let suspension = stance.suspension;
    let is_buried = most.simd_gt(stance.travel);
    if is_buried.any() {
        let lifts = pushes.map(|push| (push - stance.travel).fast_max(f32x8::ZERO));
        let (rise, normal) = stance.lifted_plane(lifts);
        fitted.height = is_buried.select(fitted.height + widen(rise), fitted.height);
        fitted.normal = is_buried.select(normal, fitted.normal);
    }
    suspension
}

/// The vehicles of a packet, laid in the planes that were fitted to their corners.
struct Stance<'a> {
    rays: PacketRays<'a>,
    plane: &'a Hitx8,
    up: Vec3x8,
    step_height: f32x8,
    /// The step height, along the normal of the plane.
    step_along_normal: f32x8,
    suspension: Suspension,
    /// In world units.
    radius: f32x8,
    travel: f32x8,
}

impl<'a> Stance<'a> {
    fn new(Gathered { settings, .. }: &Gathered, rays: PacketRays<'a>, plane: &'a Hitx8) -> Self {
        let up = rays.centre.up.as_vec3();
        let slope = plane.normal / plane.normal.dot(up);
        let side = |from: usize, to: usize| (rays.rim[to].origin - rays.rim[from].origin).as_vec3();
        let across = side(0, 1);
        let along = side(1, 2);
        let width = across.length();
        let length = along.length();
        let to_hub = settings.get::<f32x8>(|settings| {
            let is_measured = RayPattern::new(settings, None).measures_footprint();
            if is_measured { HUBS_IN_MEASURED / 2.0 } else { 0.5 }
        });
        // The rays were cast from the rest pose. A side that is laid in the plane is shorter, seen from above.
        let lay_in_plane = |side: Vec3x8, size: f32x8| {
            let sloping = side - up * side.dot(slope);
            sloping * (to_hub * size / sloping.length().fast_max(f32::MIN_POSITIVE.into()))
        };
        let longer = width.fast_max(length);
        // A bicycle, or a cart in 2D, has no width to go by, and is taken to be half as wide as it is long.
        let shorter = width.fast_min(length);
        let shorter = shorter.simd_gt(longer * NARROWEST).select(shorter, longer * 0.5);
        Self {
            rays,
            plane,
            up,
            step_height: settings.step_height,
            step_along_normal: settings.step_height * plane.normal.dot(up),
            suspension: Suspension {
                right: lay_in_plane(across, width),
                back: lay_in_plane(along, length),
                ..default()
            },
            radius: longer * RayPattern::TYRE_RADIUS,
            travel: (longer * TRAVEL_BY_LENGTH).fast_min(shorter * TRAVEL_BY_WIDTH),
        }
    }

    /// How far the tyre at a corner would be pushed up if the face that the corner's ray hit went on for ever. Past
    /// a crest that is too much, so it only says where to look closer. It is zero for a corner on another level.
    #[inline(always)]
    fn push_by_face(&self, corner: usize, lanes: Mask) -> f32x8 {
        let (rays, hits) = (&self.rays.rim[corner], &self.rays.rim_hits[corner]);
        let normal = self.plane.normal;
        let hit = (rays.origin - self.rays.centre.origin).as_vec3()
            + self.up * narrow(hits.height - self.plane.height);
        let facing = normal.dot(hits.normal);
        let is_on_level = hit.dot(normal).abs().simd_le(self.step_along_normal);
        let counts = lanes
            & hits.found
            & is_on_level
            & facing.simd_gt(0.0)
            & !are_walls(hits.normal, || normal, self.up);
        let clearance = (self.suspension.corner(corner) - hit).dot(hits.normal);
        let push = (self.radius - clearance) / facing - self.radius;
        (counts & push.simd_gt(0.0)).select(push, f32x8::ZERO)
    }

    /// How far the ground under the middle is above the plane, or zero.
    fn hump(&self) -> f32x8 {
        let hits = self.rays.centre_hits;
        hits.found.select(narrow(hits.height - self.plane.height), f32x8::ZERO)
    }

    /// The most that a tyre between the corners is pushed up, or zero for a vehicle that has none.
    fn push_of_inner_tyres(
        &self,
        packet: &Gathered,
        lane: usize,
        raycaster: &mut Raycaster,
    ) -> f32 {
        let right = self.suspension.right.at(lane) / HUBS_IN_MEASURED;
        let back = self.suspension.back.at(lane) / HUBS_IN_MEASURED;
        let along = if right.length_squared() > back.length_squared() { right } else { back };
        let tyres = packet.settings.pattern(lane).inner_tyres();
        let push = |tyre: &Vec2| {
            self.push_by_ground(lane, right * tyre.x + back * tyre.y, along, raycaster)
        };
        tyres.iter().map(push).fold(0.0, f32::max)
    }

    /// How far a tyre is pushed up by the ground that is really under it. Its `place` is from the middle of the
    /// footprint, and it rolls along the part of `direction` that is in the plane.
    #[cold]
    fn push_by_ground(
        &self,
        lane: usize,
        place: Vec3,
        direction: Vec3,
        raycaster: &mut Raycaster,
    ) -> f32 {
        let normal = self.plane.normal.at(lane);
        let up = self.up.at(lane);
        let radius = self.radius.at(lane);
        let forward = direction.reject_from_normalized(normal).normalize_or_zero();
        let middle = self.rays.centre.at(lane).point_at(self.plane.height.at(lane));
        let foot = middle + place.as_dvec3();
        let step = self.step_height.at(lane);
        let ray = Ray { step, reach: step, ..self.rays.rim[0].at(lane) };

        let raycaster = RefCell::new(raycaster);
        let sample = |ahead: f32| {
            let origin = foot + (forward * ahead).as_dvec3();
            let hit = raycaster.borrow_mut().cast_one(&Ray { origin, ..ray }).ok()?;
            let face = Vec3::from(hit.normal);
            let offset = forward * ahead + up * hit.height as f32;
            let is_ground =
                face.dot(normal) > 0.0 && !is_wall(hit.normal, normal.into(), up.into());
            is_ground.then(|| GroundSample {
                point: vec2(offset.dot(forward), offset.dot(normal)),
                normal: vec2(face.dot(forward), face.dot(normal)).normalize(),
                source: (),
            })
        };
        rest_on(radius, sample).map_or(0.0, |tyre| (tyre.hub - radius).max(0.0))
    }

    /// The plane that has each corner lifted by at least so much: its rise along up at the middle, and its normal.
    fn lifted_plane(&self, lifts: [f32x8; RayPattern::CORNERS]) -> (f32x8, Vec3x8) {
        let [front_left, front_right, back_right, back_left] = lifts.map(|lift| lift * 0.25);
        let mean = front_left + front_right + back_right + back_left;
        let to_right = front_right + back_right - front_left - back_left;
        let to_back = back_left + back_right - front_left - front_right;
        // No plane follows a twist, so the whole is lifted by that.
        let twist = (front_left + back_right - front_right - back_left).abs();
        let gradient = |side: Vec3x8, rise: f32x8| {
            let size = side.length_squared();
            side * size.simd_gt(0.0).select(rise / size, f32x8::ZERO)
        };
        let Suspension { right, back, .. } = self.suspension;
        let normal = self.plane.normal - gradient(right, to_right) - gradient(back, to_back);
        let rise = (mean + twist) / self.plane.normal.dot(self.up);
        (rise, normal.normalize_or(|| self.plane.normal))
    }
}
