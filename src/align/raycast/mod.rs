//! Stage 5: what each line meets. No other stage touches the ground's memory.

mod cling;

use bevy::prelude::*;

use crate::{
    align::{gather::Input, probe::Cast, state::Uses},
    ground::{Filter, Found, Ground, Hit, PACKS, Probe, Surface},
    simd::*,
};

pub(crate) struct Raycaster<'a> {
    ground: &'a Ground,
    /// It may rule out only surfaces that aligned entities carry.
    pub filter: Filter<'a>,
    /// How many lines it has cast.
    pub rays: usize,
    /// Where to list the surfaces that they met, if anywhere.
    pub surfaces: Option<Vec<Entity>>,
}

impl<'a> Raycaster<'a> {
    pub fn new(ground: &'a Ground, filter: Filter<'a>) -> Self {
        Self { ground, filter, rays: 0, surfaces: None }
    }

    pub fn cast(&mut self, Cast { probes, hits }: &mut Cast) {
        hits.clear();
        hits.resize_with(probes.len(), default);
        for (probes, hits) in probes.chunks_mut(PACKS).zip(hits.chunks_mut(PACKS)) {
            self.ground.find_all(probes, self.filter, hits);
        }
        self.rays += probes.iter().map(|it| it.used.count()).sum::<usize>();
        self.list(hits.iter().flat_map(|hits| hits.found.into_iter().map(|it| hits.surface[it])));
    }

    /// Casts the line through each foot. A line that is looked along again ends up as the last.
    pub fn cast_centres(&mut self, inputs: &[Input], centres: &mut Cast) {
        if self.ground.changes.any_added() {
            for (input, probes) in inputs.iter().zip(&mut centres.probes) {
                for lane in input.used & !input.was_moved {
                    let home = self.home(input, lane, probes.at(lane));
                    home.into_iter().for_each(|home| probes.move_to(lane, &home));
                }
            }
        }
        self.cast(centres);
        for ((input, probes), hits) in inputs.iter().zip(&mut centres.probes).zip(&mut centres.hits)
        {
            for lane in input.uses(Uses::Cling) & !input.coasts {
                let (mut probe, mut hit) = (probes.at(lane), hits.at(lane));
                cling::look_round(input, lane, &mut probe, &mut hit, self);
                probes.move_to(lane, &probe);
                hits.set(lane, hit);
            }
        }
    }

    pub fn cast_one(&mut self, probe: &Probe) -> Found {
        let hit = self.ground.find(probe, self.filter);
        self.rays += 1;
        self.list(hit.map(|hit| hit.surface));
        hit
    }

    /// The first face, of either side, within `distance` down a line. It may have to be a 2D one.
    pub fn sweep(&mut self, probe: &Probe, distance: f64, only_planar: bool) -> Option<Hit> {
        let filter = |it: &Surface| (!only_planar || it.is_planar()) && (self.filter)(it);
        let hit = self.ground.first_hit(probe, distance, &filter);
        self.rays += 1;
        self.list(hit.map(|hit| hit.surface));
        hit
    }

    fn list(&mut self, met: impl IntoIterator<Item = Entity>) {
        if let Some(surfaces) = &mut self.surfaces {
            surfaces.extend(met);
        }
    }

    /// The line, moved to ground that has just been added near a height that the entity remembers.
    fn home(&mut self, input: &Input, lane: usize, mut probe: Probe) -> Option<Probe> {
        let is_new = |it: &Surface| self.ground.changes.was_added(it.entity) && (self.filter)(it);
        for height in input.own.last[lane].memory.homes.heights() {
            let mut home = Probe { reach: probe.step, ..probe };
            home.raise(height.into());
            self.rays += 1;
            if let Ok(hit) = self.ground.find(&home, &is_new) {
                probe.raise(f64::from(height) + hit.height);
                return Some(probe);
            }
        }
        None
    }
}
