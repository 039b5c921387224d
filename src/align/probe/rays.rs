//! The rays of a batch, and their hits once they are cast.

use bevy::prelude::*;

use crate::ground::{Hit, Hitx8, Packets, Ray, Rayx8};
use crate::simd::LANES;

#[derive(Default)]
pub(crate) struct RaysAndHits {
    pub rays: Vec<Rayx8>,
    pub hits: Vec<Hitx8>,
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
    pub fn push(&mut self, ray: &Ray, likely: Entity) {
        self.packets.rays.resize_with(self.count / LANES + 1, default);
        if ray.origin.is_finite() {
            self.packets.rays[self.count / LANES].set(self.count % LANES, ray, likely);
        }
        self.count += 1;
    }

    /// What each ray hit, in the order in which they were added.
    pub fn hits(&self) -> impl Iterator<Item = Option<Hit>> {
        (0..self.count).map(|index| self.packets.hits[index / LANES].at(index % LANES).ok())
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
}

/// The part of a [`BatchRays`] that belongs to one packet of entities.
#[derive(Clone, Copy)]
pub(crate) struct PacketRays<'a> {
    pub centre: &'a Rayx8,
    pub centre_hits: &'a Hitx8,
    pub rim: &'a [Rayx8],
    pub rim_hits: &'a [Hitx8],
}

impl BatchRays {
    #[inline(always)]
    pub fn of(&self, packet: usize) -> PacketRays<'_> {
        let rim =
            packet.checked_sub(1).map_or(0, |before| self.rim_ends[before])..self.rim_ends[packet];
        PacketRays {
            centre: &self.centres.rays[packet],
            centre_hits: &self.centres.hits[packet],
            rim: &self.rims.rays[rim.clone()],
            rim_hits: &self.rims.hits[rim],
        }
    }
}

impl<'a> PacketRays<'a> {
    /// The centre, then the rim.
    pub fn all(self) -> impl Iterator<Item = (&'a Rayx8, &'a Hitx8)> {
        [(self.centre, self.centre_hits)].into_iter().chain(self.rim.iter().zip(self.rim_hits))
    }
}
