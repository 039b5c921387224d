//! The plane under the patches of a model, for `planted` and `Foot::Underside`.
//!
//! These entities mostly sleep, so their rules are scalar, and only their rays are cast together.

use core::ops::Range;

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::levels::{Levels, Samples};
use super::plane_fit::{Sample, fit_plane, rise};
use crate::align::probe::{RayList, RaysAndHits};
use crate::align::{
    gather::{Gathered, Move},
    options::Uses,
    pattern::RayPattern,
};
use crate::align::{raycast::Raycaster, rest::Rest};
use crate::ground::{Hit, Ray};
use crate::{contact::GroundMiss, model::ModelShape, simd::*};

/// The entities of a batch that look at the ground under their whole model, and what they found there.
#[derive(Default)]
pub(crate) struct Surveys {
    pub all: Vec<Survey>,
    /// For each patch of each survey, the ground that stands for it. Heights are from the entity's plane. It is
    /// `None` where the ground is missing, or is on another level.
    pub faces: Vec<Option<Sample>>,
    pub rays: RayList,
    /// For each ray, the patch that it is under and its offset from the foot.
    aims: Vec<(usize, Vec3A)>,
}

/// The ground under one entity's model.
pub(crate) struct Survey {
    pub packet: usize,
    pub lane: usize,
    /// Whether the few patches of a narrow base have been enough.
    pub is_coarse: bool,
    /// Its part of [`Surveys::faces`]. It is empty for a footprint or a clinger, whose plane stands for them all.
    pub faces: Range<usize>,
    /// The ray through the foot, and its hit.
    centre: (Ray, Option<Hit>),
    /// Its part of [`Surveys::aims`], while its rays are being cast.
    aims: Range<usize>,
}

impl Surveys {
    /// Replaces the hit under each foot with the plane that fits the ground under the patches.
    pub fn fit_planes(
        &mut self,
        packets: &[Gathered],
        rests: &[Rest],
        centres: &mut RaysAndHits,
        raycaster: &mut Raycaster,
    ) {
        self.all.clear();
        self.faces.clear();
        let mut due = Vec::new();
        for (packet, Gathered { settings, placement, .. }) in packets.iter().enumerate() {
            for lane in settings.uses(Uses::Planted) | settings.uses(Uses::Underside) {
                let Some(shape) = placement.pattern(settings, lane).shape() else { continue };
                let hit = centres.hits[packet].at(lane);
                // What lies may bridge a void. What is planted stands on the ground under its foot.
                let can_bridge = settings.uses(Uses::Underside).test(lane)
                    && !matches!(hit, Err(GroundMiss::Airborne));
                let has_plane =
                    (settings.uses(Uses::Footprint) | settings.uses(Uses::Cling)).test(lane);
                let is_due = !has_plane && (hit.is_ok() || can_bridge);
                due.extend(is_due.then_some(self.all.len()));
                self.all.push(Survey {
                    packet,
                    lane,
                    is_coarse: is_due && !shape.quarters.is_empty(),
                    faces: 0..0,
                    centre: (centres.rays[packet].at(lane), hit.ok()),
                    aims: 0..0,
                });
            }
        }
        // A coarse survey that finds rough ground is made again with all the patches.
        while !due.is_empty() {
            self.rays.clear();
            self.aims.clear();
            for &index in &due {
                let packet = self.all[index].packet;
                self.aim(index, &packets[packet], &rests[packet]);
            }
            raycaster.cast_all(&mut self.rays.packets);
            let hits: Vec<_> = self.rays.hits().collect();
            due.retain(|&index| {
                let Survey { packet, lane, .. } = self.all[index];
                let fitted = self.fit(index, &packets[packet], &rests[packet], &hits, raycaster);
                fitted.into_iter().for_each(|hit| centres.hits[packet].set(lane, Ok(hit)));
                fitted.is_none() && core::mem::take(&mut self.all[index].is_coarse)
            });
        }
    }

    /// Aims a ray under each of the lowest patches, as the model is at rest.
    fn aim(&mut self, index: usize, packet: &Gathered, rest: &Rest) {
        let Gathered { settings, placement, previous, motion, .. } = packet;
        let Survey { lane, is_coarse, centre: (mut centre, hit), .. } = self.all[index];
        let (up, matrix) = (centre.up.as_vec3a(), placement.matrix(lane, &rest.local));
        let foot = rest.foot_offset(placement, lane);
        let patches = placement.pattern(settings, lane).patches(is_coarse).iter();
        let mut points: ArrayVec<_, { ModelShape::SURFACE_PATCHES }> =
            patches.map(|it| matrix * Vec3A::from(it.point) - foot).enumerate().collect();
        RayPattern::keep_lowest(&mut points, |it| it.1.dot(up));

        (centre.radial, centre.smooth) = (false, false);
        match hit {
            Some(hit) if !settings.uses(Uses::Underside).test(lane) => {
                centre.step = hit.height as f32 + settings.step_height.at(lane);
            }
            Some(hit) => centre.step = centre.step.max(hit.height as f32),
            None => {}
        }
        // In the air, only ground that it has fallen past may catch it.
        if (settings.uses(Uses::Floor)
            & !motion.is_standing(previous)
            & !motion.is(Move::Teleported))
        .test(lane)
        {
            centre.step -= settings.step_height.at(lane).min(centre.step.max(0.0));
        }
        let first = self.aims.len();
        for (patch, point) in points {
            // As under a footprint, allow for the rise that the ground at the centre predicts, up to 45°.
            let offset = point.reject_from_normalized(up);
            let allowance = hit.map_or(0.0, |it| rise(it.normal, offset, up).min(offset.length()));
            let ray = Ray {
                origin: centre.origin + offset.as_dvec3(),
                step: centre.step + allowance.max(0.0),
                reach: centre.reach + offset.length(),
                ..centre
            };
            self.rays.push(&ray, hit.map_or(Entity::PLACEHOLDER, |it| it.surface));
            self.aims.push((patch, offset));
        }
        self.all[index].aims = first..self.aims.len();
    }

    /// The hit that the rays of a survey amount to. `None` if they found nothing, or were too few for this ground.
    fn fit(
        &mut self,
        index: usize,
        packet: &Gathered,
        rest: &Rest,
        hits: &[Option<Hit>],
        raycaster: &mut Raycaster,
    ) -> Option<Hit> {
        let Survey { lane, is_coarse, centre: (ray, centre), ref aims, .. } = self.all[index];
        let (pattern, aims, hits) = (
            packet.placement.pattern(&packet.settings, lane),
            &self.aims[aims.clone()],
            &hits[aims.clone()],
        );
        let first = centre.or_else(|| hits.iter().find_map(|&it| it))?;
        let sample = |Hit { surface, height, normal, .. }, (ray, offset), is_corner| {
            let height = (height - first.height) as f32;
            Sample { offset, height, normal, surface, is_corner, ray }
        };
        let mut samples = Samples::from_iter(centre.map(|it| sample(it, (0, Vec3A::ZERO), false)));
        samples
            .extend(hits.iter().zip(aims).filter_map(|(&it, &aim)| Some(sample(it?, aim, true))));

        let levels = Levels::new(packet, lane, &ray, first.height);
        let is_lying = packet.settings.uses(Uses::Underside).test(lane);
        match is_lying {
            true => levels.keep_one(&mut samples, raycaster),
            false => levels.keep_first(&mut samples, raycaster),
        }
        let (middle, mut normal) = match is_lying {
            true => fit_over_hollows(samples.clone(), levels.up),
            false => fit_plane(&samples, levels.up),
        };
        if is_coarse {
            let height = rest.model_height(&packet.settings, &packet.placement, lane);
            if samples.len() <= aims.len() || !is_smooth(&samples, normal, levels.up, height) {
                return None;
            }
        }
        let surface = samples[0].surface;
        if raycaster.ground.surface(surface).is_some_and(|it| it.is_planar()) {
            normal = normal.with_z(0.0).normalize_or(normal);
        }

        // What is planted keeps its foot on the ground that is under it.
        let height = if is_lying { middle } else { 0.0 };
        let plane = Sample { offset: Vec3A::ZERO, height: 0.0, normal, ..samples[0] };
        let start = self.faces.len();
        self.faces.resize(start + pattern.patches(is_coarse).len(), Some(plane));
        aims.iter().for_each(|&(patch, _)| self.faces[start + patch] = None);
        for it in samples.iter().filter(|it| it.is_corner) {
            self.faces[start + it.ray] = Some(Sample { height: it.height - height, ..*it });
        }
        self.all[index].faces = start..self.faces.len();
        Some(Hit { surface, height: first.height + f64::from(height), normal, upward: true })
    }
}

/// The plane of the samples, without those in a hollow that the model would bridge. Least squares alone tips a
/// plank toward the gully that it lies across.
fn fit_over_hollows(mut samples: Samples, up: Vec3A) -> (f32, Vec3A) {
    const REFITS: usize = 8;
    /// A sample is in a hollow if it is this many times as far under the plane as any is over it.
    const DEPTH: f32 = 1.25;

    let mut plane = fit_plane(&samples, up);
    for _ in 0..REFITS {
        let over = |it: &Sample| it.height - plane.0 - rise(plane.1, it.offset, up);
        let (count, highest) = (samples.len(), samples.iter().map(over).fold(0.0, f32::max));
        samples.retain(|it| highest == 0.0 || over(it) >= -DEPTH * highest);
        if samples.len() == count {
            break;
        }
        plane = fit_plane(&samples, up);
    }
    plane
}

/// Whether the samples around a narrow base, and their faces, are so near the plane with this `normal` through
/// the first that more rays would change nothing that could be seen.
fn is_smooth(samples: &[Sample], normal: Vec3A, up: Vec3A, model_height: f32) -> bool {
    /// Each is a share of the model's height. A bend matters less, since the rays after the tilt measure the gap.
    const MISFIT: f32 = 0.01;
    const BEND: f32 = 0.03;

    samples.iter().all(|it| {
        (it.height - rise(normal, it.offset, up)).abs() <= MISFIT * model_height
            && it.normal.distance(normal) * it.offset.length() <= BEND * model_height
    })
}
