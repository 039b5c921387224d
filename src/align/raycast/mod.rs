//! Stage 5: what each line meets. No other stage touches the ground's memory.

mod cling;

use bevy::prelude::*;

use crate::{
    align::{gather::Input, probe::Cast, state::Uses},
    ground::{Filter, Ground, Hit, PACKETS, Ray, RayResult, Surface},
    simd::*,
};

pub(crate) struct Raycaster<'a> {
    ground: &'a Ground,
    /// It may rule out only surfaces that aligned entities carry.
    pub filter: Filter<'a>,
    /// How many lines it has cast.
    pub ray_count: usize,
    /// Where to list the surfaces that they met, if anywhere.
    pub surfaces: Option<Vec<Entity>>,
}

impl<'a> Raycaster<'a> {
    pub fn new(ground: &'a Ground, filter: Filter<'a>) -> Self {
        Self { ground, filter, ray_count: 0, surfaces: None }
    }

    pub fn cast(&mut self, Cast { rays, hits }: &mut Cast) {
        hits.clear();
        hits.resize_with(rays.len(), default);
        for (rays, hits) in rays.chunks_mut(PACKETS).zip(hits.chunks_mut(PACKETS)) {
            self.ground.find_all(rays, self.filter, hits);
        }
        self.ray_count += rays.iter().map(|it| it.used.count()).sum::<usize>();
        self.list(hits.iter().flat_map(|hits| hits.found.into_iter().map(|it| hits.surface[it])));
    }

    /// Casts the line through each foot. A line that is looked along again ends up as the last.
    pub fn cast_centres(&mut self, inputs: &[Input], centres: &mut Cast) {
        if self.ground.changes.any_added() {
            for (input, rays) in inputs.iter().zip(&mut centres.rays) {
                for lane in input.used & !input.was_moved {
                    let home = self.home(input, lane, rays.at(lane));
                    home.into_iter().for_each(|home| rays.move_to(lane, &home));
                }
            }
        }
        self.cast(centres);
        for ((input, rays), hits) in inputs.iter().zip(&mut centres.rays).zip(&mut centres.hits) {
            for lane in input.uses(Uses::Cling) & !input.reuses_hit {
                let (mut ray, mut hit) = (rays.at(lane), hits.at(lane));
                cling::look_round(input, lane, &mut ray, &mut hit, self);
                rays.move_to(lane, &ray);
                hits.set(lane, hit);
            }
        }
    }

    pub fn cast_one(&mut self, ray: &Ray) -> RayResult {
        let hit = self.ground.find(ray, self.filter);
        self.ray_count += 1;
        self.list(hit.map(|hit| hit.surface));
        hit
    }

    /// The first face, of either side, within `distance` down a line. It may have to be a 2D one.
    pub fn sweep(&mut self, ray: &Ray, distance: f64, only_planar: bool) -> Option<Hit> {
        let filter = |it: &Surface| (!only_planar || it.is_planar()) && (self.filter)(it);
        let hit = self.ground.first_hit(ray, distance, &filter);
        self.ray_count += 1;
        self.list(hit.map(|hit| hit.surface));
        hit
    }

    fn list(&mut self, met: impl IntoIterator<Item = Entity>) {
        if let Some(surfaces) = &mut self.surfaces {
            surfaces.extend(met);
        }
    }

    /// The line, moved to ground that has just been added near a height that the entity remembers.
    fn home(&mut self, input: &Input, lane: usize, mut ray: Ray) -> Option<Ray> {
        let is_new = |it: &Surface| self.ground.changes.was_added(it.entity) && (self.filter)(it);
        for height in input.own.last[lane].state.remembered_heights.heights() {
            let mut home = Ray { reach: ray.step, ..ray };
            home.raise(height.into());
            self.ray_count += 1;
            if let Ok(hit) = self.ground.find(&home, &is_new) {
                ray.raise(f64::from(height) + hit.height);
                return Some(ray);
            }
        }
        None
    }
}
