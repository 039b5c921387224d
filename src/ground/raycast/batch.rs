//! Finding the ground on many rays at once.
//!
//! A search in a large mesh misses the processor's cache several times in a row, and each miss waits for the one
//! before. So the rays go through those reads together, a short loop for each, and every loop prefetches what the next
//! will read. Each ray is put in one of three queues:
//!
//! - On a mesh, a ray that has a hint [walks](walk()) from there.
//! - Any other ray on a mesh is [looked up](look_up).
//! - On a height field, a ray needs no search.
//!
//! Other kinds of ground, and the other surfaces on a ray that meets several, are searched a ray at a time.

use super::heights::HeightRay;
use super::packet::{Batch, Hitx8, PACKETS, Rayx8};
use super::ray::Filter;
use super::view::{LastView, View};
use super::walk::{Walk, walk};
use super::{lookup::look_up, mesh_ray::MeshRay, nearby::Nearby};
use crate::ground::shapes::MeshShape;
use crate::ground::surfaces::{Ground, Surface};
use crate::simd::*;

impl Ground {
    /// Writes what [`find`](Self::find) gives for each ray of at most [`PACKETS`] to `hits`. A ray that already has a
    /// hit, from its cached triangle, keeps that. Each of the others starts from its hint, which it renews.
    ///
    /// The filter may rule out only surfaces that aligned entities carry.
    pub(crate) fn find_all(&self, rays: &mut [Rayx8], filter: Filter, hits: &mut [Hitx8]) {
        let mut queues = Queues::new();
        let mut nearby = Batch::new();
        if let Some(surface) = self.only_surface() {
            queues.add_all(surface, rays, hits, filter);
        } else {
            self.find_nearby(rays, hits, &mut nearby);
            queues.add_each(self, &nearby, rays, hits, filter);
        }

        let Queues { walks, lookups, heights, unfinished } = &mut queues;
        walk(walks, lookups, rays, hits);
        look_up(lookups, rays, hits);
        for ray in heights {
            if !ray.cross(&mut rays[ray.packet], &mut hits[ray.packet]) {
                unfinished[ray.packet] |= Mask::of(ray.lane);
            }
        }

        let mut remaining = nearby.iter();
        for (packet, (rays, hits)) in rays.iter().zip(hits).enumerate() {
            for lane in rays.used & (unfinished[packet] | !hits.within_reach(rays)) {
                let ray = rays.at(lane);
                let mut best = hits.at(lane).ok();
                if unfinished[packet].test(lane) {
                    let nearby = remaining.find(|nearby| nearby.place() == (packet, lane));
                    best = self.search_others(&ray, nearby, filter, best);
                }
                match self.judge(&ray, best, filter) {
                    Ok(hit) => hits.set(lane, Ok(hit)),
                    Err(reason) => hits.clear(lane, reason),
                }
            }
        }
    }
}

/// The rays of a batch, by how they are searched for.
struct Queues<'a> {
    walks: Batch<Walk<'a>>,
    lookups: Batch<MeshRay<'a>>,
    heights: Batch<HeightRay<'a>>,
    /// For each packet, the lanes whose ray may hit a surface that is left to be searched a ray at a time.
    unfinished: [Mask; PACKETS],
}

impl<'a> Queues<'a> {
    #[inline(always)]
    fn new() -> Self {
        Self {
            walks: Batch::new(),
            lookups: Batch::new(),
            heights: Batch::new(),
            unfinished: [Mask::NONE; PACKETS],
        }
    }

    /// With only one surface, there is no broad phase.
    fn add_all(&mut self, surface: &'a Surface, rays: &[Rayx8], hits: &[Hitx8], filter: Filter) {
        let mut last_view = LastView::default();
        for (packet, (rays, hits)) in rays.iter().zip(hits).enumerate() {
            for lane in rays.used & !hits.found {
                match last_view.get(surface, rays, lane, filter) {
                    Some(view) => self.add(packet, lane, view, rays, hits),
                    None => self.unfinished[packet] |= Mask::of(lane),
                }
            }
        }
    }

    /// Of several surfaces, a ray goes first to the one that it hit last, or else to the largest.
    fn add_each(
        &mut self,
        ground: &'a Ground,
        nearby: &[Nearby],
        rays: &[Rayx8],
        hits: &[Hitx8],
        filter: Filter,
    ) {
        let surfaces = || nearby.iter().flat_map(|nearby| nearby.surfaces(ground));
        let meshes = || surfaces().filter_map(|surface| surface.mesh.as_deref());
        meshes().for_each(MeshShape::prefetch);
        meshes().for_each(MeshShape::prefetch_grid);

        for nearby in nearby {
            let (packet, lane) = nearby.place();
            let (rays, hits) = (&rays[packet], &hits[packet]);
            let view_of = |surface: Option<&'a Surface>| {
                View::new(surface?, &rays.at(lane), rays.uses_hint.test(lane), filter)
            };
            let view = if nearby.is_shared() {
                let is_last =
                    |surface: &&Surface| surface.entity.index_u32() == rays.last_surface[lane];
                let largest =
                    || nearby.surfaces(ground).max_by_key(|surface| surface.triangle_count());
                view_of(nearby.surfaces(ground).find(is_last)).or_else(|| view_of(largest()))
            } else {
                view_of(nearby.surfaces(ground).next())
            };
            if let Some(view) = &view {
                self.add(packet, lane, view, rays, hits);
            }
            self.unfinished[packet].set(lane, view.is_none() || nearby.is_shared());
        }
    }

    #[inline(always)]
    fn add(&mut self, packet: usize, lane: usize, view: &View<'a>, rays: &Rayx8, hits: &Hitx8) {
        match *view {
            View::Heights(view) => self.heights.push(HeightRay::new(packet, lane, view, rays)),
            View::Mesh(view) => {
                let mesh_ray = MeshRay::new(packet, lane, view, rays);
                let Some(adjacency) = view.adjacency else { return self.lookups.push(mesh_ray) };
                // A cached triangle is of the last surface, and says nothing of a way across another.
                let is_last = view.surface.entity.index_u32() == rays.last_surface[lane];
                let exit = hits.exits[lane].filter(|_| is_last);
                self.walks.push(Walk::new(mesh_ray, adjacency, rays.hints[lane], exit));
            }
        }
    }
}
