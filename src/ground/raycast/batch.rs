//! Finding the ground on many rays at once.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So the rays go through those reads together, a short loop for each, and every loop
//! prefetches what the next will read. Other kinds of ground are searched a ray at a time.
//!
//! Most rays are still on the triangle of their hint. The others go on to [`walk`].

use arrayvec::ArrayVec;
use bevy::ecs::entity::Entity;

use super::intersect::{TriangleHitsx8, Trianglesx8};
use super::packet::{Batch, Hitx8, PACKETS, Rayx8};
use super::ray::{Filter, Hit, Ray};
use super::walk::{MeshRay, Walk};
use super::{mesh_view::MeshView, single::Search, walk};
use crate::ground::surfaces::{Ground, Surface};
use crate::ground::{index::Segment, shapes::MeshShape};
use crate::simd::*;

/// The meshes in which the rays of a packet are looked for first.
struct MeshViewsx8<'a> {
    /// The surface for each ray that passes through the AABB of only one.
    lone: [Option<&'a Surface>; LANES],
    /// The lanes that share a mesh and its indexes.
    groups: ArrayVec<(Mask, MeshView<'a>), LANES>,
    /// The lanes whose ray starts from the triangle of its hint.
    hinted: Mask,
    /// The lanes whose ray may hit some other surface too.
    shared: Mask,
    /// The triangle of each hint.
    triangles: Trianglesx8<'a>,
}

impl Ground {
    /// Writes what [`find`](Self::find) gives for each ray of at most [`PACKETS`] to `hits`, which
    /// start as misses. Each ray starts from its hint, which it renews.
    ///
    /// The filter may rule out only surfaces that aligned entities carry.
    pub(crate) fn find_all(&self, rays: &mut [Rayx8], filter: Filter, hits: &mut [Hitx8]) {
        let (views, mut triangle_hits) =
            (&mut [MeshViewsx8::NONE; PACKETS][..rays.len()], TriangleHitsx8::default());
        let (mut walks, mut lookups, only_surface) =
            (Batch::new(), Batch::new(), self.only_surface());
        if only_surface.is_none() {
            self.find_lone_surfaces(rays, views);
        }
        for (views, rays) in views.iter_mut().zip(&mut *rays) {
            self.choose_meshes(rays, only_surface, filter, views);
        }
        for (views, rays) in views.iter_mut().zip(&*rays) {
            views.fetch(rays);
        }
        for (packet, views) in views.iter().enumerate() {
            if views.hinted.any() {
                views.try_hints(&rays[packet], &mut triangle_hits, &mut hits[packet]);
            }
            views.queue_misses(
                packet,
                &rays[packet],
                &hits[packet],
                &triangle_hits,
                &mut walks,
                &mut lookups,
            );
        }
        walk::walk(&mut walks, &mut lookups, rays, hits);
        walk::look_up(&lookups, rays, hits);

        for ((views, rays), hits) in views.iter().zip(&*rays).zip(hits) {
            for lane in rays.used & (views.shared | !hits.within_reach(rays)) {
                let (ray, mut best) = (rays.at(lane), hits.at(lane).ok());
                if views.shared.test(lane) {
                    let done = views
                        .groups
                        .iter()
                        .find(|it| it.0.test(lane))
                        .map(|it| it.1.surface.entity);
                    best = self.search_others(&ray, done, filter, best);
                }
                hits.set(lane, self.judge(&ray, best, filter));
            }
        }
    }

    /// Fills in `lone`, and prefetches the way from each of those surfaces to its triangles.
    fn find_lone_surfaces<'a>(&'a self, rays: &[Rayx8], views: &mut [MeshViewsx8<'a>]) {
        for (views, rays) in views.iter_mut().zip(rays) {
            for lane in rays.used {
                views.lone[lane] = self.lone_surface_on(rays.at(lane).segment());
            }
        }
        let surfaces = || views.iter().flat_map(|it| it.lone).flatten();
        surfaces().filter_map(|it| it.mesh.as_deref()).for_each(MeshShape::prefetch);
        surfaces().filter_map(|it| it.mesh.as_deref()).for_each(MeshShape::prefetch_grid);
    }

    /// Chooses a mesh and a first triangle for each ray, and prefetches the triangle.
    fn choose_meshes<'a>(
        &'a self,
        rays: &mut Rayx8,
        only_surface: Option<&'a Surface>,
        filter: Filter,
        views: &mut MeshViewsx8<'a>,
    ) {
        let mut remaining = rays.used;
        while let Some(first) = remaining.first_set() {
            let ray = rays.at(first);
            let ((surface, is_alone), alike) = match (only_surface, views.lone[first]) {
                (Some(_), _) => ((only_surface, true), remaining & rays.alike_to(first)),
                (_, lone @ Some(_)) => ((lone, true), Mask::of(first)),
                _ => (self.largest_on(&ray), Mask::of(first)),
            };
            remaining &= !alike;
            let uses_hint = alike & rays.uses_hint;
            let view = surface
                .filter(|it| ray.accepts(it) && (it.carriers.is_empty() || filter(it)))
                .and_then(|surface| MeshView::new(surface, &ray, uses_hint.any()));
            if !is_alone || view.is_none() {
                views.shared |= alike;
            }
            let Some(view) = view else { continue };
            views.groups.push((alike, view));
            let Some(adjacency) = view.adjacency else { continue };
            views.hinted |= uses_hint;
            for lane in uses_hint {
                if !adjacency.has(rays.hints[lane]) {
                    rays.hints[lane] = *MeshRay::new(0, lane, view, rays).seed(adjacency);
                }
                view.mesh.triangles().prefetch_indices(rays.hints[lane]);
            }
        }
    }

    /// The surface with the most triangles among those that a ray may meet, and whether it is alone.
    fn largest_on(&self, ray: &Ray) -> (Option<&Surface>, bool) {
        let (mut largest, mut is_alone) = (None::<&Surface>, true);
        self.along(ray.segment(), |surface| {
            if ray.accepts(surface) {
                is_alone = largest.is_none();
                largest = largest.filter(|it| it.triangle_count() >= surface.triangle_count());
                largest.get_or_insert(surface);
            }
        });
        (largest, is_alone)
    }

    /// The better of a `hit` and the hits on all surfaces other than the one that is `done`.
    fn search_others(
        &self,
        ray: &Ray,
        done: Option<Entity>,
        filter: Filter,
        hit: Option<Hit>,
    ) -> Option<Hit> {
        let mut search = Search::new(ray.ranking());
        search.best = hit.filter(|hit| search.ranking.consider(hit.height, hit.upward, 0.0));
        self.along(Segment::thin(ray.origin, ray.up, search.ranking.range), |surface| {
            if Some(surface.entity) != done && ray.accepts(surface) && filter(surface) {
                search.cross(surface, ray);
            }
        });
        search.best.or(hit)
    }
}

impl<'a> MeshViewsx8<'a> {
    const NONE: Self = Self {
        lone: [None; LANES],
        groups: ArrayVec::new_const(),
        hinted: Mask::NONE,
        shared: Mask::NONE,
        triangles: Trianglesx8::NONE,
    };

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
                match self.hinted.test(lane) {
                    true => mesh_ray.continue_from(
                        rays.hints[lane],
                        triangle_hits,
                        (lane, FAR),
                        walks,
                        lookups,
                    ),
                    false => lookups.push(mesh_ray),
                }
            }
        }
    }

    /// Answers the rays that are still on their triangles.
    #[inline(always)]
    fn try_hints(&self, rays: &Rayx8, triangle_hits: &mut TriangleHitsx8, hits: &mut Hitx8) {
        let (mut origin, mut direction, mut unobstructed) =
            (DVec3x8::default(), rays.up, Mask::NONE);
        for &(lanes, MeshView { surface, adjacency, .. }) in &self.groups {
            origin.fill(lanes, surface.to_world().translation);
            hits.surface.fill(lanes, surface.entity);
            unobstructed |=
                adjacency.map_or(Mask::NONE, |it| it.unobstructed_among(lanes, &rays.hints));
        }
        origin = rays.origin - origin;
        let turned = || self.groups.iter().filter(|it| !it.1.surface.is_only_translated);
        for &(lanes, MeshView { surface, .. }) in turned() {
            let local = |lane| surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
            origin.set_each(lanes, |lane| local(lane).0);
            direction.set_each(lanes, |lane| local(lane).1);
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
        hits.found = self.hinted & unobstructed & is_inside & distance.simd_ge(rays.min_height);
        (hits.height, hits.normal) = (distance, (normal * (1.0 / normal.length())).as_vec3());
    }
}
