//! The ground under the whole of each model that is planted or lies.
//!
//! These entities mostly sleep, so their rules are scalar, and only their rays are cast together.

use core::ops::Range;

use super::model_plane::fit_model;
use super::plane_fit::Sample;
use crate::align::probe::{BatchRays, PatchAim, ProbedModel, RayList};
use crate::align::{gather::Gathered, options::Uses, raycast::Raycaster, rest::Rest};
use crate::{contact::GroundMiss, ground::Hit};

/// The entities of a batch that look at the ground under their whole model, and what they found there.
#[derive(Default)]
pub(crate) struct Surveys {
    /// In the order of their packets.
    all: Vec<Survey>,
    /// The faces of all surveys, one after another.
    faces: Vec<Option<Sample>>,
    // The rays that are being cast. These are kept only for their memory.
    rays: RayList,
    aims: Vec<PatchAim>,
}

/// The ground under one entity's model.
pub(crate) struct Survey {
    pub packet: usize,
    pub lane: usize,
    /// Whether the few patches of a narrow base have been enough.
    pub is_coarse: bool,
    /// The plane that fits the ground under the patches, as a hit on the ray through the foot.
    pub plane: Option<Hit>,
    faces: Range<usize>,
}

impl Surveys {
    pub fn all(&self) -> &[Survey] {
        &self.all
    }

    /// The surveys of one packet.
    pub fn of(&self, packet: usize) -> &[Survey] {
        &self.all[self.range_of(packet)]
    }

    /// For each patch, the ground that stands for it, with its height from the survey's plane. It is `None` where
    /// the ground is missing, or is on another level. The list is empty for a survey that has no plane.
    pub fn faces(&self, survey: &Survey) -> &[Option<Sample>] {
        &self.faces[survey.faces.clone()]
    }

    /// Gives a packet the surveys of a batch that has only that packet.
    pub(super) fn replace(&mut self, packet: usize, second: &Self) {
        let range = self.range_of(packet);
        let first_face = self.faces.len();
        self.faces.extend_from_slice(&second.faces);
        for (old, new) in self.all[range].iter_mut().zip(&second.all) {
            let faces = first_face + new.faces.start..first_face + new.faces.end;
            *old = Survey { packet, faces, ..*new };
        }
    }

    fn range_of(&self, packet: usize) -> Range<usize> {
        let count_before = |packet| self.all.partition_point(|survey| survey.packet < packet);
        count_before(packet)..count_before(packet + 1)
    }

    /// Surveys each model of a batch that needs it.
    pub(super) fn make(
        &mut self,
        packets: &[Gathered],
        rests: &[Rest],
        rays: &BatchRays,
        raycaster: &mut Raycaster,
    ) {
        let model_at = |packet: usize, lane: usize| ProbedModel {
            packet: &packets[packet],
            rest: &rests[packet],
            rays: rays.of(packet),
            lane,
        };
        self.all.clear();
        self.faces.clear();
        let mut due = Vec::new();
        for (packet, Gathered { settings, .. }) in packets.iter().enumerate() {
            for lane in settings.uses_any([Uses::Planted, Uses::Underside]) {
                let Some(shape) = settings.pattern(lane).shape() else { continue };
                let is_due = needs_rays(&model_at(packet, lane));
                if is_due {
                    due.push(self.all.len());
                }
                let is_coarse = is_due && !shape.quarters.is_empty();
                self.all.push(Survey { packet, lane, is_coarse, plane: None, faces: 0..0 });
            }
        }
        // A coarse survey that finds rough ground is made again, with all the patches.
        while !due.is_empty() {
            self.cast_and_fit(&due, model_at, raycaster);
            due.retain(|&index| self.all[index].is_coarse && self.all[index].plane.is_none());
            for &index in &due {
                self.all[index].is_coarse = false;
            }
        }
    }

    /// Casts the rays of the surveys that are `due`, and gives each the plane that its hits amount to, if any.
    fn cast_and_fit<'a>(
        &mut self,
        due: &[usize],
        model_at: impl Fn(usize, usize) -> ProbedModel<'a>,
        raycaster: &mut Raycaster,
    ) {
        self.rays.clear();
        self.aims.clear();
        let mut ranges = Vec::with_capacity(due.len());
        for &index in due {
            let Survey { packet, lane, is_coarse, .. } = self.all[index];
            let first = self.aims.len();
            model_at(packet, lane).aim_under_patches(is_coarse, &mut self.rays, &mut self.aims);
            ranges.push(first..self.aims.len());
        }
        raycaster.cast_all(&mut self.rays.packets);

        for (&index, range) in due.iter().zip(ranges) {
            let survey = &mut self.all[index];
            let model = model_at(survey.packet, survey.lane);
            let aims = &self.aims[range.clone()];
            let hit_of = |aim: usize| self.rays.hit(range.start + aim);
            let first = self.faces.len();
            survey.plane =
                fit_model(&model, survey.is_coarse, aims, hit_of, raycaster, &mut self.faces);
            survey.faces = first..self.faces.len();
        }
    }
}

/// Whether a model's plane comes from rays under its patches. A footprint or a clinger has a plane already.
fn needs_rays(model: &ProbedModel) -> bool {
    if model.uses(Uses::Footprint) || model.uses(Uses::Cling) {
        return false;
    }
    match model.rays.centre_hits.at(model.lane) {
        Ok(_) => true,
        Err(GroundMiss::Airborne) => false,
        // What lies may bridge a void. What is planted stands on the ground under its foot.
        Err(_) => model.uses(Uses::Underside),
    }
}
