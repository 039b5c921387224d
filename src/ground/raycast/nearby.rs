//! The broad phase of a batch: the surfaces that each ray may meet.

use arrayvec::ArrayVec;

use super::packet::{Batch, Rayx8};
use super::ray::{Filter, Hit, Ray};
use super::single::Search;
use crate::ground::index::Segment;
use crate::ground::surfaces::{Ground, Surface};
use crate::simd::*;

/// A range that holds nothing.
const NO_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

/// The slots of the surfaces that one ray may meet.
#[derive(Clone, Default)]
pub(crate) struct Nearby {
    slots: ArrayVec<u32, 4>,
    /// Whether there are more than fit in the list.
    has_more: bool,
}

impl Nearby {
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
    /// Adds an entry to `nearby` for every lane, and prefetches the surfaces.
    pub(super) fn find_nearby(&self, rays: &[Rayx8], nearby: &mut Batch<Nearby>) {
        let mut all_cells = Batch::new();
        for (rays, lane) in
            rays.iter().flat_map(|it| it.used.into_iter().map(move |lane| (it, lane)))
        {
            let cells = self.broad_phase.cells_at(&rays.segment(lane));
            cells.into_iter().for_each(|it| it.prefetch_starts());
            all_cells.push(cells);
        }
        all_cells.iter().flatten().for_each(|cells| cells.prefetch_entries());

        nearby.extend((0..rays.len() * LANES).map(|_| Nearby::default()));
        let mut all_cells = all_cells.iter();
        for (rays, nearby) in rays.iter().zip(nearby.chunks_mut(LANES)) {
            for (lane, &cells) in rays.used.into_iter().zip(&mut all_cells) {
                let segment = rays.segment(lane);
                self.broad_phase.along(cells, &segment, |slot| {
                    nearby[lane].add(slot);
                    self.prefetch(slot);
                    // Once the list is full, the ray will have to search by itself.
                    if nearby[lane].has_more { NO_RANGE } else { segment.range }
                });
            }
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
