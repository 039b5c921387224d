//! The rays of a batch, and their hits once they are cast.

use core::ops::Range;

use bevy::prelude::*;

use crate::align::gather::{Gathered, Settings};
use crate::align::options::Uses;
use crate::ground::{Hit, Hitx8, Packets, Ray, RayResult, Rayx8};
use crate::simd::*;

#[derive(Default)]
pub(crate) struct RaysAndHits {
    pub rays: Vec<Rayx8>,
    pub hits: Vec<Hitx8>,
}

impl RaysAndHits {
    /// Gives each ray a miss.
    pub fn clear_hits(&mut self) {
        self.hits.clear();
        self.hits.resize_with(self.rays.len(), default);
    }
}

/// Rays that are aimed one at a time, and cast together.
#[derive(Default)]
pub(crate) struct RayList {
    pub packets: RaysAndHits,
    count: usize,
}

impl RayList {
    pub fn clear(&mut self) {
        self.packets.rays.clear();
        self.count = 0;
    }

    /// Adds a ray that most likely meets the surface `likely`. One that is not finite will have no hit.
    #[inline(always)]
    pub fn push(&mut self, ray: &Ray, likely: Entity) {
        let (packet, lane) = (self.count / LANES, self.count % LANES);
        if packet == self.packets.rays.len() {
            self.packets.rays.push(default());
        }
        if ray.origin.is_finite() {
            self.packets.rays[packet].set(lane, ray, likely);
        }
        self.count += 1;
    }

    /// What a ray hit, by the order in which they were added.
    #[inline(always)]
    pub fn hit(&self, index: usize) -> Option<Hit> {
        self.packets.hits[index / LANES].at(index % LANES).ok()
    }
}

#[derive(Default)]
pub(crate) struct BatchRays {
    /// A packet of rays for each packet of entities: one through each foot.
    pub centres: RaysAndHits,
    /// None, four or eight packets of rays for each packet of entities: around each footprint.
    pub rims: RaysAndHits,
    /// Where the rim of each packet of entities ends.
    pub rim_ends: Packets<usize>,
    /// It has lanes only in a second look, which is a batch of one packet.
    pub vantage: Vantage,
}

/// The lanes that look again from a plane which they have just found. For them, that plane takes the place of what
/// their last alignment left.
#[derive(Default)]
pub(crate) struct Vantage {
    pub lanes: Mask,
    normal: Vec3x8,
}

impl Vantage {
    /// The lanes that look from ground which they stand on.
    #[inline(always)]
    pub fn is_standing(&self, packet: &Gathered) -> Mask {
        self.lanes | packet.motion.is_standing(packet.previous)
    }

    /// The normal of that ground.
    pub fn normal(&self, packet: &Gathered) -> Vec3x8 {
        packet.previous.normal().replace_where(self.lanes, || self.normal)
    }

    /// For each lane that stands, a vector whose dot product with an offset is how much its plane rises there. It
    /// takes no account of a turn of the ground in this frame.
    ///
    /// It is zero for the others, and for those that never take a second look. Their rays must not depend on their
    /// last plane, or they would find another when they next woke.
    #[inline(always)]
    pub fn slope(&self, packet: &Gathered, up: Vec3x8) -> Vec3x8 {
        let normal = packet.previous.normal_as_found().replace_where(self.lanes, || self.normal);
        let facing = normal.dot(up);
        let lanes = self.is_standing(packet) & can_look_again(packet.settings);
        (lanes & facing.simd_gt(0.0)).select(normal / -facing, default())
    }
}

/// The lanes whose settings let them take a second look.
#[inline(always)]
pub(crate) fn can_look_again(settings: &Settings) -> Mask {
    settings.uses_any([Uses::Footprint, Uses::Underside])
        & settings.uses(Uses::Snap)
        & !settings.uses(Uses::Cling)
}

/// Where one entity looks from.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    /// The ray through its foot.
    pub ray: Ray,
    /// The normal of the plane that it has just found, unless this is its first look.
    pub standing_on: Option<Vec3>,
}

/// The part of a [`BatchRays`] that belongs to one packet of entities.
#[derive(Clone, Copy)]
pub(crate) struct PacketRays<'a> {
    pub centre: &'a Rayx8,
    pub centre_hits: &'a Hitx8,
    pub rim: &'a [Rayx8],
    pub rim_hits: &'a [Hitx8],
    pub vantage: &'a Vantage,
}

impl BatchRays {
    #[inline(always)]
    pub fn of(&self, packet: usize) -> PacketRays<'_> {
        let (mut rim, mut rim_hits) = (&[][..], &[][..]);
        if !self.rims.rays.is_empty() {
            rim = &self.rims.rays[self.rim_of(packet)];
            rim_hits = &self.rims.hits[self.rim_of(packet)];
        }
        PacketRays {
            centre: &self.centres.rays[packet],
            centre_hits: &self.centres.hits[packet],
            rim,
            rim_hits,
            vantage: &self.vantage,
        }
    }

    #[inline(always)]
    fn rim_of(&self, packet: usize) -> Range<usize> {
        packet.checked_sub(1).map_or(0, |before| self.rim_ends[before])..self.rim_ends[packet]
    }

    /// Gives a packet the rays and hits of a second look.
    pub fn replace(&mut self, packet: usize, new: PacketRays) {
        let rim = self.rim_of(packet);
        self.centres.rays[packet] = *new.centre;
        self.centres.hits[packet] = *new.centre_hits;
        self.rims.rays[rim.clone()].copy_from_slice(new.rim);
        self.rims.hits[rim].copy_from_slice(new.rim_hits);
    }

    /// Makes this a batch of one packet, with the rays through the feet and their hits from a `first` look.
    pub fn copy_centres(&mut self, first: PacketRays) {
        self.centres.rays.splice(.., [*first.centre]);
        self.centres.hits.splice(.., [*first.centre_hits]);
        self.vantage = default();
    }

    /// Where one entity of that packet looks from.
    pub fn start_of(&self, lane: usize) -> Start {
        let Vantage { lanes, normal } = &self.vantage;
        let standing_on = lanes.test(lane).then(|| normal.at(lane));
        Start { ray: self.centres.rays[0].at(lane), standing_on }
    }

    /// Has one entity of that packet look from another `start`, whose ray has this `hit`.
    pub fn restart(&mut self, lane: usize, start: Start, hit: RayResult) {
        let rays = &mut self.centres.rays[0];
        rays.move_to(lane, &start.ray);
        rays.step.set(lane, start.ray.step);
        rays.reach.set(lane, start.ray.reach);
        self.centres.hits[0].set(lane, hit);
        self.vantage.lanes.set(lane, start.standing_on.is_some());
        self.vantage.normal.set(lane, start.standing_on.unwrap_or_default());
    }
}

impl<'a> PacketRays<'a> {
    /// The centre, then the rim.
    pub fn all(self) -> impl Iterator<Item = (&'a Rayx8, &'a Hitx8)> {
        [(self.centre, self.centre_hits)].into_iter().chain(self.rim.iter().zip(self.rim_hits))
    }
}
