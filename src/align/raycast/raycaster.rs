//! The ground, with a count of the rays that were cast at it.

use bevy::prelude::*;

use crate::align::probe::RaysAndHits;
use crate::ground::{Filter, Ground, Hit, PACKETS, Ray, RayResult, Sides, Surface};

pub(crate) struct Raycaster<'a> {
    pub ground: &'a Ground,
    /// It may rule out only surfaces that aligned entities carry.
    pub filter: Filter<'a>,
    pub ray_count: usize,
    /// Where to list the surfaces that were hit, if anywhere.
    pub surfaces_hit: Option<Vec<Entity>>,
}

impl<'a> Raycaster<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        Self { ground, filter: &|_| true, ray_count: 0, surfaces_hit: None }
    }

    pub fn cast_all(&mut self, batch: &mut RaysAndHits) {
        batch.clear_hits();
        self.cast_unanswered(batch);
    }

    /// Casts the rays that have not been answered by their cached triangles. All of them are counted.
    pub fn cast_unanswered(&mut self, RaysAndHits { rays, hits }: &mut RaysAndHits) {
        for (rays, hits) in rays.chunks_mut(PACKETS).zip(hits.chunks_mut(PACKETS)) {
            self.ground.find_all(rays, self.filter, hits);
        }
        let surfaces =
            hits.iter().flat_map(|hits| hits.found.into_iter().map(|lane| hits.surface[lane]));
        self.record(rays.iter().map(|it| it.used.count()).sum(), surfaces);
    }

    pub fn cast_one(&mut self, ray: &Ray) -> RayResult {
        let hit = self.ground.find(ray, self.filter);
        self.record(1, hit.map(|hit| hit.surface));
        hit
    }

    /// The first face, of either side, within `distance` down a ray. It may have to be a 2D one.
    pub fn first_hit(&mut self, ray: &Ray, distance: f64, only_planar: bool) -> Option<Hit> {
        let filter = |it: &Surface| (!only_planar || it.is_planar()) && (self.filter)(it);
        let hit = self.ground.first_hit(ray, distance, Sides::Both, filter);
        self.record(1, hit.map(|hit| hit.surface));
        hit
    }

    fn record(&mut self, ray_count: usize, surfaces: impl IntoIterator<Item = Entity>) {
        self.ray_count += ray_count;
        if let Some(surfaces_hit) = &mut self.surfaces_hit {
            surfaces_hit.extend(surfaces);
        }
    }
}
