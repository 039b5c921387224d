//! How high a model that is planted or lies has to be. A ray under each of its probes measures the true gap there.

use super::contact::{Tilted, Touch};
use super::probes::{Part, Probe, TiltedModel};
use super::walls::{Gap, Site};
use crate::align::support::{Levels, Sample, Surveys};
use crate::align::{probe::RayList, raycast::Raycaster};
use crate::ground::{Hit, Ray};
use crate::simd::*;

/// Fills in the lifts of the entities that are planted or lie. `rays` is only for its memory.
pub(super) fn touch_with_models(
    batch: &[Tilted],
    surveys: &Surveys,
    rays: &mut RayList,
    raycaster: &mut Raycaster,
    touches: &mut [Touch],
) {
    let mut probes = Vec::new();
    let mut models = Vec::with_capacity(surveys.all().len());
    rays.clear();
    for survey in surveys.all() {
        let tilted = &batch[survey.packet];
        if !tilted.plane.found.test(survey.lane) {
            continue;
        }
        let model = TiltedModel::new(tilted, survey, surveys.faces(survey));
        let first = probes.len();
        model.add_probes(&mut probes);
        for probe in &probes[first..] {
            rays.push(&ray_under(probe, &model.ray), probe.face.surface);
        }
        models.push((model, first..probes.len()));
    }
    if models.is_empty() {
        return;
    }
    raycaster.cast_all(&mut rays.packets);

    for (model, range) in models {
        let touch = &mut touches[model.survey.packet];
        let hits = range.map(|index| (&probes[index], rays.hit(index)));
        measure_gaps(&model, hits, raycaster, touch);
    }
}

fn ray_under(probe: &Probe, centre: &Ray) -> Ray {
    let up = centre.up.as_vec3a();
    Ray {
        origin: centre.origin + probe.point.reject_from_normalized(up).as_dvec3(),
        step: centre.step + probe.expected_ground(up).max(probe.face.height),
        ..*centre
    }
}

/// Sets the lane of one model in `touch`. Ground that is not on the level of a probe's face does not count.
fn measure_gaps<'a>(
    model: &TiltedModel,
    probes: impl Iterator<Item = (&'a Probe, Option<Hit>)>,
    raycaster: &mut Raycaster,
    touch: &mut Touch,
) {
    let lane = model.survey.lane;
    let levels = Levels::new(model.packet, lane, &model.ray, 0.0);
    let mut under_underside = f32::INFINITY;
    let mut under_base = f32::NEG_INFINITY;
    for (probe, hit) in probes {
        let Some(hit) = hit else { continue };
        if hit.surface != model.plane.surface || hit.surface != probe.face.surface {
            touch.straddles.set(lane, true);
        }
        let offset = probe.point.reject_from_normalized(levels.up);
        let ground = Sample::new(hit, 0.0, offset, probe.face.under);
        if levels.are_joined(probe.face, ground, raycaster) {
            let gap = probe.point.dot(levels.up) - ground.height;
            match probe.part {
                Part::Underside => under_underside = under_underside.min(gap),
                Part::Base => under_base = under_base.max(gap),
            }
        }
    }
    if under_base.is_finite() && model.walls().next().is_some() {
        let site =
            Site { ray: &model.ray, normal: model.plane.normal, length: model.base_length() };
        let is_on_level = |gap: &Gap, raycaster: &mut Raycaster| {
            levels.are_joined(model.face_near(gap.ground.offset), gap.ground, raycaster)
        };
        under_base = site.most_air(model.walls(), under_base, raycaster, is_on_level);
        // The ground under a wall may be another surface, though no ray was cast at it.
        touch.straddles.set(lane, true);
    }
    touch.lies.set(lane, under_underside.is_finite());
    touch.first_contact.set(lane, -under_underside);
    touch.is_planted.set(lane, under_base.is_finite());
    touch.no_gap.set(lane, -under_base);
}
