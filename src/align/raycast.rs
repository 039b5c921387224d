//! Stage 5: what each line meets. No other stage touches the ground's memory.

use bevy::prelude::*;

use super::{cling, input::Input, probe::Lines};
use crate::ground::{BATCH, Filter, Ground, GroundMiss, Hit, Probe, Surface};

pub(super) struct Raycaster<'a> {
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

    pub fn cast(&mut self, lines: &mut Lines) {
        lines.hits.clear();
        lines.hits.resize_with(lines.probes.len(), || Err(GroundMiss::NothingBelow));
        for (probes, hits) in lines.probes.chunks_mut(BATCH).zip(lines.hits.chunks_mut(BATCH)) {
            self.ground.find_all(probes, self.filter, hits);
        }
        self.rays += lines.probes.len();
        self.list(&lines.hits);
    }

    /// Casts the line through each foot. A line that is looked along again ends up as the last.
    pub fn cast_centres(&mut self, inputs: &[Input], centres: &mut Lines) {
        if self.ground.changes.any_added() {
            inputs
                .iter()
                .zip(&mut centres.probes)
                .for_each(|(input, probe)| self.go_home(input, probe));
        }
        self.cast(centres);
        for ((input, probe), hit) in inputs.iter().zip(&mut centres.probes).zip(&mut centres.hits) {
            if input.clings() && !input.coasts() {
                cling::look_round(input, probe, hit, self);
            }
        }
    }

    pub fn cast_one(&mut self, probe: &Probe) -> Result<Hit, GroundMiss> {
        let hit = self.ground.find(probe, self.filter);
        self.rays += 1;
        self.list(&[hit]);
        hit
    }

    /// The first face, of either side, within `distance` down a line. It may have to be a 2D one.
    pub fn sweep(&mut self, probe: &Probe, distance: f64, only_planar: bool) -> Option<Hit> {
        let filter = |it: &Surface| (!only_planar || it.is_planar()) && (self.filter)(it);
        let hit = self.ground.first_hit(probe, distance, &filter);
        self.rays += 1;
        self.list(hit.map(Ok).as_slice());
        hit
    }

    fn list(&mut self, hits: &[Result<Hit, GroundMiss>]) {
        if let Some(surfaces) = &mut self.surfaces {
            surfaces.extend(hits.iter().flatten().map(|hit| hit.surface));
        }
    }

    /// Moves a line to ground that has just been added near a height that the entity remembers.
    fn go_home(&mut self, input: &Input, probe: &mut Probe) {
        if input.was_moved() {
            return;
        }
        let is_new = |it: &Surface| self.ground.changes.was_added(it.entity) && (self.filter)(it);
        for height in input.last.memory.homes.heights() {
            let mut home = Probe { reach: probe.step, ..*probe };
            home.raise(height.into());
            self.rays += 1;
            if let Ok(hit) = self.ground.find(&home, &is_new) {
                return probe.raise(f64::from(height) + hit.height);
            }
        }
    }
}
