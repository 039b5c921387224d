//! The one plane that the hits under the patches of a model amount to.

use bevy::prelude::*;

use super::levels::{Arrival, Levels, Samples};
use super::plane_fit::{Plane, Sample, Under, fit_plane};
use super::springs::rest_on_springs;
use crate::align::probe::{PatchAim, ProbedModel, rise};
use crate::align::{gather::Gathered, options::Uses, raycast::Raycaster};
use crate::ground::Hit;

/// The plane, as a hit on the ray through the foot. `None` if the rays found nothing, or were coarse and too few for
/// this ground. `hit_of` gives the hit of one of the `aims`, by its index.
///
/// With a plane, it adds the ground that stands for each patch to `faces`, or `None` where that is missing or on
/// another level.
pub(super) fn fit_model(
    model: &ProbedModel,
    is_coarse: bool,
    aims: &[PatchAim],
    hit_of: impl Fn(usize) -> Option<Hit>,
    raycaster: &mut Raycaster,
    faces: &mut Vec<Option<Sample>>,
) -> Option<Hit> {
    let &ProbedModel { packet, rest, rays, lane } = model;
    let Gathered { settings, placement, .. } = packet;
    let centre = rays.centre_hits.at(lane).ok();
    // Heights are taken from the first hit, so that `f32` serves however far down the ground is.
    let base = centre.or_else(|| (0..aims.len()).find_map(&hit_of))?.height;
    let mut samples = Samples::new();
    samples.extend(centre.map(|hit| Sample::new(hit, base, Vec3A::ZERO, Under::Middle)));
    for (index, aim) in aims.iter().enumerate() {
        if let Some(hit) = hit_of(index) {
            samples.push(Sample::new(hit, base, aim.offset, Under::Patch(aim.patch)));
        }
    }

    let ray = rays.centre.at(lane);
    let levels = Levels::new(packet, lane, &ray, base);
    let mut plane = if model.uses(Uses::Underside) {
        levels.keep_one(&mut samples, Arrival::of(packet, rays.vantage, lane), raycaster);
        rest_on_springs(&samples, levels.up, model.length())
    } else {
        levels.keep_first(&mut samples, raycaster);
        // What is planted keeps its foot on the ground that is under it.
        Plane { height: 0.0, ..fit_plane(&samples, levels.up) }
    };
    if is_coarse {
        let has_all_samples = samples.len() > aims.len();
        let model_height = rest.model_height(settings, placement, lane);
        if !has_all_samples || !is_smooth(&samples, plane, levels.up, model_height) {
            return None;
        }
    }
    let surface = samples[0].surface;
    if raycaster.ground.surface(surface).is_some_and(|surface| surface.is_planar()) {
        plane.normal = plane.normal.with_z(0.0).normalize_or(plane.normal);
    }

    // The plane stands for the ground under the patches that had no ray.
    let patch_count = settings.pattern(lane).patches(is_coarse).len();
    let on_plane = Some(Sample::of_plane(plane.normal, surface));
    let first = faces.len();
    faces.resize(first + patch_count, on_plane);
    let faces = &mut faces[first..];
    for aim in aims {
        faces[aim.patch] = None;
    }
    for sample in &samples {
        if let Under::Patch(patch) = sample.under {
            faces[patch] = Some(Sample { height: sample.height - plane.height, ..*sample });
        }
    }
    Some(plane.as_hit(base, surface))
}

/// Whether the samples around a narrow base, and their faces, are so near its plane that more rays would change
/// nothing that could be seen.
fn is_smooth(samples: &[Sample], plane: Plane, up: Vec3A, model_height: f32) -> bool {
    /// Each is a share of the model's height. A bend matters less, since the rays after the tilt measure the gap.
    const MISFIT: f32 = 0.01;
    const BEND: f32 = 0.03;

    samples.iter().all(|sample| {
        let misfit = (sample.height - rise(plane.normal, sample.offset, up)).abs();
        let bend = sample.normal.distance(plane.normal) * sample.offset.length();
        misfit <= MISFIT * model_height && bend <= BEND * model_height
    })
}
