//! Looking again from where an entity has come to stand, until the answer stays the same.
//!
//! Rays prefer ground within a step of where they start, and they start on the last plane. Beside a boulder, a
//! footprint or a model that lies can therefore find another plane from the one that it has just found. It would jump
//! when it next woke, or flip between two planes for as long as it moved.
//!
//! So the stages from probe to support are repeated from each new plane, until a plane comes up for the second time.
//! Nearly always that is the first. If the planes go round in a cycle, the lowest is taken. Whoever asks again
//! then starts within that cycle, and ends on the same plane.

mod roll;
mod trail;
mod unsettled;

use self::roll::{Correction, correct_for_roll};
use self::{trail::Trail, unsettled::are_unsettled};
use super::support::{GroundPlane, Supports};
use super::{gather::Gathered, probe, probe::BatchRays};
use super::{raycast, raycast::Raycaster, rest::Rest};
use crate::simd::*;

/// What one packet finds when it looks again. It is kept only for its memory.
#[derive(Default)]
pub(crate) struct SecondLook {
    rays: BatchRays,
    supports: Supports,
}

impl SecondLook {
    /// Replaces the `rays` and `supports` of each packet of a batch in which an entity has to look again.
    pub fn settle(
        &mut self,
        packets: &[Gathered],
        rests: &[Rest],
        rays: &mut BatchRays,
        supports: &mut Supports,
        raycaster: &mut Raycaster,
    ) {
        for (index, packet) in packets.iter().enumerate() {
            if !probe::can_look_again(packet.settings).any() {
                continue;
            }
            let plane = &supports.planes[index];
            let correction = correct_for_roll(packet, plane);
            let lanes = are_unsettled(packet, rays.of(index), plane, correction.lanes);
            if lanes.any() {
                self.rays.copy_centres(rays.of(index));
                self.look_until_settled(
                    packet,
                    &rests[index],
                    lanes,
                    plane,
                    &correction,
                    raycaster,
                );
                rays.replace(index, self.rays.of(0));
                supports.replace(index, &self.supports);
            }
        }
    }

    /// The other lanes of the packet cast the rays that they had, and so find what they found.
    #[inline(never)]
    fn look_until_settled(
        &mut self,
        packet: &Gathered,
        rest: &Rest,
        mut lanes: Mask,
        first: &GroundPlane,
        correction: &Correction,
        raycaster: &mut Raycaster,
    ) {
        let packets = core::slice::from_ref(packet);
        let rests = core::slice::from_ref(rest);
        let mut trails: [_; LANES] = core::array::from_fn(|_| Trail::default());
        for lane in correction.lanes {
            trails[lane].corrected_point = Some(correction.point.at(lane));
        }
        let mut plane = *first;
        loop {
            for lane in lanes {
                match trails[lane].next_start(packet, lane, self.rays.start_of(lane), &plane) {
                    Some(start) => self.rays.restart(lane, start, raycaster.cast_one(&start.ray)),
                    None => lanes.set(lane, false),
                }
            }
            if !lanes.any() {
                return;
            }
            probe::aim_rims(packets, rests, &mut self.rays);
            raycast::cast_rims(packets, &mut self.rays, raycaster);
            self.supports.find(packets, rests, &self.rays, raycaster);
            plane = self.supports.planes[0];
        }
    }
}
