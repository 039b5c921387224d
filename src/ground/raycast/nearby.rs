//! The broad phase of a batch: the surfaces that each ray may meet.

use arrayvec::ArrayVec;

use super::packet::{Batch, Hitx8, Rayx8};
use super::ray::{Filter, Hit, Ray};
use super::single::Search;
use crate::ground::index::Segment;
use crate::ground::surfaces::{Ground, Surface};
use crate::simd::*;

/// The slots of the surfaces that one ray may meet.
pub(crate) struct Nearby {
    /// The ray's place in the batch.
    packet: u8,
    lane: u8,
    slots: ArrayVec<u32, 4>,
    /// Whether there are more than fit in the list.
    has_more: bool,
}

impl Nearby {
    /// The packet and the lane of its ray.
    #[inline(always)]
    pub fn place(&self) -> (usize, usize) {
        (self.packet.into(), usize::from(self.lane) % LANES)
    }

    #[inline(always)]
    fn add(&mut self, slot: u32) {
        self.has_more |= !self.slots.contains(&slot) && self.slots.try_push(slot).is_err();
    }

    pub fn is_shared(&self) -> bool {
        self.slots.len() > 1
    }

    #[inline(always)]
    pub fn surfaces<'a>(&self, ground: &'a Ground) -> impl Iterator<Item = &'a Surface> {
        self.slots.iter().filter_map(|&slot| ground.in_slot(slot))
    }
}

impl Ground {
    /// Adds an entry to `nearby` for each ray that has no hit yet, in order, and prefetches the surfaces.
    pub(super) fn find_nearby(&self, rays: &[Rayx8], hits: &[Hitx8], nearby: &mut Batch<Nearby>) {
        let mut all_cells = Batch::new();
        for (packet, (rays, hits)) in (0..).zip(rays.iter().zip(hits)) {
            for lane in rays.used & !hits.found {
                let cells = self.broad_phase.cells_at(&rays.segment(lane));
                if let Some(cells) = cells {
                    cells.prefetch_starts();
                }
                all_cells.push(cells);
                let slots = ArrayVec::new();
                nearby.push(Nearby { packet, lane: lane as u8, slots, has_more: false });
            }
        }
        all_cells.iter().flatten().for_each(|cells| cells.prefetch_entries());

        for (nearby, &cells) in nearby.iter_mut().zip(&all_cells) {
            let (packet, lane) = nearby.place();
            let segment = rays[packet].segment(lane);
            self.broad_phase.along(cells, &segment, |slot| {
                nearby.add(slot);
                self.prefetch(slot);
                // Once the list is full, the ray will have to search by itself.
                if nearby.has_more { Segment::NO_RANGE } else { segment.range }
            });
        }
    }

    /// The better of a `hit` and the hits on all other surfaces.
    pub(super) fn search_others(
        &self,
        ray: &Ray,
        nearby: Option<&Nearby>,
        filter: Filter,
        hit: Option<Hit>,
    ) -> Option<Hit> {
        let mut search = Search::new(ray.ranking());
        search.best = hit.filter(|hit| search.ranking.consider(hit.height, hit.upward, 0.0));
        // Most surfaces over and under the hit are out of this range.
        let segment = Segment::thin(ray.origin, ray.up, search.ranking.range);
        let mut cross = |surface: &Surface| {
            if hit.is_none_or(|it| it.surface != surface.entity)
                && ray.accepts(surface)
                && filter(surface)
            {
                search.cross(surface, ray);
            }
            search.ranking.range
        };
        match nearby.filter(|nearby| !nearby.has_more) {
            Some(nearby) => {
                for surface in nearby.slots.iter().filter_map(|&slot| self.touched(slot, &segment))
                {
                    cross(surface);
                }
            }
            None => self.search_along(segment, cross),
        }
        search.best.or(hit)
    }
}
