//! The rays of a batch, and their hits once they are cast.

use crate::ground::{Hitx8, Packets, Rayx8};

#[derive(Default)]
pub(crate) struct RaysAndHits {
    pub rays: Vec<Rayx8>,
    pub hits: Vec<Hitx8>,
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
