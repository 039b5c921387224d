//! Finding the ground on many rays at once.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So the rays go through those reads together, a short loop for each, and every loop
//! prefetches what the next will read. Height fields need no search. Other kinds of ground are searched a ray at a time.
//!
//! Most rays are still on the triangle of their hint. The others go on to [`walk()`].

use arrayvec::ArrayVec;

use super::heights::HeightRaysx8;
use super::intersect::{TriangleHitsx8, Trianglesx8};
use super::packet::{Batch, Hitx8, PACKETS, Rayx8};
use super::ray::Filter;
use super::walk::{Walk, walk};
use super::{lookup::look_up, mesh_ray::MeshRay, mesh_view::MeshView, nearby::Nearby};
use crate::ground::shapes::{LocalRay, MeshShape};
use crate::ground::surfaces::{Ground, Surface};
use crate::simd::*;

/// The meshes and height fields in which the rays of a packet are looked for first.
struct Viewsx8<'a> {
    /// The lanes that share a mesh and its indexes.
    groups: ArrayVec<(Mask, MeshView<'a>), LANES>,
    /// The lanes whose ray starts from the triangle of its hint.
    hinted: Mask,
    /// The lanes whose ray may hit a surface that is left to be searched a ray at a time.
    unfinished: Mask,
    /// The triangle of each hint.
    triangles: Trianglesx8<'a>,
    heights: HeightRaysx8<'a>,
}

impl Ground {
    /// Writes what [`find`](Self::find) gives for each ray of at most [`PACKETS`] to `hits`, which
    /// start as misses. Each ray starts from its hint, which it renews.
    ///
    /// The filter may rule out only surfaces that aligned entities carry.
    pub(crate) fn find_all(&self, rays: &mut [Rayx8], filter: Filter, hits: &mut [Hitx8]) {
        let (views, mut triangle_hits) =
            (&mut [Viewsx8::NONE; PACKETS][..rays.len()], TriangleHitsx8::default());
        let (mut walks, mut lookups, mut nearby) = (Batch::new(), Batch::new(), Batch::new());
        if let Some(surface) = self.only_surface() {
            for (views, rays) in views.iter_mut().zip(&*rays) {
                views.choose_for_all(surface, rays, filter);
            }
        } else {
            self.find_nearby(rays, &mut nearby);
            let meshes = || {
                nearby.iter().flat_map(|it| it.surfaces(self)).filter_map(|it| it.mesh.as_deref())
            };
            meshes().for_each(MeshShape::prefetch);
            meshes().for_each(MeshShape::prefetch_grid);
            for ((views, rays), nearby) in views.iter_mut().zip(&*rays).zip(nearby.chunks(LANES)) {
                views.choose_for_each(self, nearby, rays, filter);
            }
        }
        for (views, rays) in views.iter_mut().zip(&mut *rays) {
            views.prefetch_hints(rays);
            views.heights.prefetch(rays);
        }
        for (views, rays) in views.iter_mut().zip(&*rays) {
            views.fetch(rays);
        }
        for (packet, views) in views.iter_mut().enumerate() {
            if views.hinted.any() {
                views.try_hints(&rays[packet], &mut triangle_hits, &mut hits[packet]);
            }
            views.unfinished |= views.heights.cross(&rays[packet], &mut hits[packet]);
            views.queue_misses(
                packet,
                &rays[packet],
                &hits[packet],
                &triangle_hits,
                &mut walks,
                &mut lookups,
            );
        }
        walk(&mut walks, &mut lookups, rays, hits);
        look_up(&lookups, rays, hits);

        for (packet, ((views, rays), hits)) in views.iter().zip(&*rays).zip(hits).enumerate() {
            for lane in rays.used & (views.unfinished | !hits.within_reach(rays)) {
                let (ray, mut best) = (rays.at(lane), hits.at(lane).ok());
                if views.unfinished.test(lane) {
                    let nearby = nearby.get(packet * LANES + lane);
                    best = self.search_others(&ray, nearby, filter, best);
                }
                hits.set(lane, self.judge(&ray, best, filter));
            }
        }
    }
}

impl<'a> Viewsx8<'a> {
    const NONE: Self = Self {
        groups: ArrayVec::new_const(),
        hinted: Mask::NONE,
        unfinished: Mask::NONE,
        triangles: Trianglesx8::NONE,
        heights: HeightRaysx8::NONE,
    };

    /// With only one surface, rays that are alike share a view of it.
    fn choose_for_all(&mut self, surface: &'a Surface, rays: &Rayx8, filter: Filter) {
        let mut remaining = rays.used;
        while let Some(first) = remaining.first_set() {
            let alike = remaining & rays.alike_to(first);
            remaining &= !alike;
            if !self.try_surface(surface, (first, alike), rays, filter) {
                self.unfinished |= alike;
            }
        }
    }

    /// Of several surfaces, a ray goes first to the one that it hit last, or else to the largest.
    fn choose_for_each(
        &mut self,
        ground: &'a Ground,
        nearby: &[Nearby],
        rays: &Rayx8,
        filter: Filter,
    ) {
        for lane in rays.used {
            let (nearby, lanes) = (&nearby[lane], (lane, Mask::of(lane)));
            let mut take = |it: Option<&'a Surface>| {
                it.is_some_and(|it| self.try_surface(it, lanes, rays, filter))
            };
            let is_finished = if nearby.is_shared() {
                let last = nearby
                    .surfaces(ground)
                    .find(|it| it.entity.index_u32() == rays.last_surface[lane]);
                _ = take(last)
                    || take(nearby.surfaces(ground).max_by_key(|it| it.triangle_count()));
                false
            } else {
                take(nearby.surfaces(ground).next())
            };
            self.unfinished.set(lane, !is_finished);
        }
    }

    /// Takes a surface for some `lanes`, which are alike to the `first`, if a batch can search it.
    #[inline(always)]
    fn try_surface(
        &mut self,
        surface: &'a Surface,
        (first, lanes): (usize, Mask),
        rays: &Rayx8,
        filter: Filter,
    ) -> bool {
        let ray = rays.at(first);
        if !ray.accepts(surface) || !surface.carriers.is_empty() && !filter(surface) {
            return false;
        }
        let view = MeshView::new(surface, &ray, (lanes & rays.uses_hint).any());
        view.map(|view| self.groups.push((lanes, view))).is_some()
            || self.heights.try_add(lanes, surface, &ray)
    }

    /// Gives a first triangle to each ray that uses a hint and has none, and prefetches the triangles.
    #[inline(always)]
    fn prefetch_hints(&mut self, rays: &mut Rayx8) {
        for &(lanes, view) in &self.groups {
            let Some(adjacency) = view.adjacency else { continue };
            self.hinted |= lanes & rays.uses_hint;
            for lane in lanes & rays.uses_hint {
                if !adjacency.has(rays.hints[lane]) {
                    rays.hints[lane] = *MeshRay::new(0, lane, view, rays).seed(adjacency);
                }
                view.prefetch(rays.hints[lane]);
            }
        }
    }

    #[inline(always)]
    fn fetch(&mut self, rays: &Rayx8) {
        for &(lanes, view) in &self.groups {
            self.triangles.fetch(
                lanes & self.hinted,
                view.mesh.triangles(),
                &rays.hints,
                rays.smooth,
            );
        }
    }

    /// Queues the rays that have no hit yet: for a walk if they had a hint, and otherwise for a lookup.
    #[inline(always)]
    fn queue_misses(
        &self,
        packet: usize,
        rays: &Rayx8,
        hits: &Hitx8,
        triangle_hits: &TriangleHitsx8,
        walks: &mut Batch<Walk<'a>>,
        lookups: &mut Batch<MeshRay<'a>>,
    ) {
        /// A ray that is more than this many triangle sizes from its hint starts afresh from a seed.
        const FAR: f64 = 3.0;

        for &(lanes, view) in &self.groups {
            for lane in lanes & !hits.found {
                let mesh_ray = MeshRay::new(packet, lane, view, rays);
                let has_left = self.hinted.test(lane) && !triangle_hits.is_within(lane, 0.0);
                let Some(adjacency) = view.adjacency.filter(|_| has_left) else {
                    lookups.push(mesh_ray);
                    continue;
                };
                let first = if triangle_hits.is_within(lane, FAR) {
                    adjacency.neighbour(rays.hints[lane], triangle_hits.exit(lane))
                } else {
                    mesh_ray.seed(adjacency)
                };
                walks.push(Walk::new(mesh_ray, adjacency, first));
            }
        }
    }

    /// Answers the rays that are still on their triangles.
    #[inline(always)]
    fn try_hints(&self, rays: &Rayx8, triangle_hits: &mut TriangleHitsx8, hits: &mut Hitx8) {
        let (mut origin, mut direction) = (DVec3x8::default(), rays.up);
        for &(lanes, MeshView { surface, .. }) in &self.groups {
            origin.fill(lanes, surface.to_world().translation);
            hits.surface.fill(lanes, surface.entity);
        }
        origin = rays.origin - origin;
        let turned = || self.groups.iter().filter(|it| !it.1.surface.is_only_translated);
        for &(lanes, MeshView { surface, .. }) in turned() {
            for lane in lanes {
                origin.set(lane, surface.to_local * origin.at(lane));
                direction.set(lane, surface.to_local * direction.at(lane));
            }
        }

        self.triangles.intersect(&origin, &direction, triangle_hits);
        for &(lanes, MeshView { surface, .. }) in turned() {
            for lane in lanes {
                triangle_hits
                    .normal
                    .set(lane, surface.normal_in_world(triangle_hits.normal.at(lane)));
            }
        }
        let TriangleHitsx8 { is_inside, distance, normal, .. } = *triangle_hits;
        hits.found = self.hinted & is_inside & distance.simd_ge(rays.min_height);
        for (lanes, view) in self.groups.iter().filter(|it| it.1.has_storeys()) {
            hits.found &= !(hits.found & *lanes).filter(|lane| {
                let ray = LocalRay::new((origin.at(lane), direction.at(lane)));
                let step = rays.at(lane).highest_step();
                !view.is_best(rays.hints[lane], distance.at(lane), &ray, step)
            });
        }
        (hits.height, hits.normal) = (distance, (normal * (1.0 / normal.length())).as_vec3());
    }
}
