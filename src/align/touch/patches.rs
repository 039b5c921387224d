//! The ground under the patches of a tilted model.
//!
//! The face that a patch found at rest says which of its points matters now: the lowest for an underside, and the
//! highest for a base. A ray under that point then measures its true height.

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::lifts::Touch;
use crate::align::support::{GroundPlane, Levels, Sample, Survey, Surveys, rise};
use crate::align::{gather::Gathered, options::Uses, pattern::RayPattern};
use crate::align::{raycast::Raycaster, rest::Rest, tilt::Tilt};
use crate::ground::{Ray, Rayx8};
use crate::model::{BASE_HEIGHT, ModelShape, Patch};
use crate::simd::*;

/// A point of a tilted model whose height over the ground is wanted.
#[derive(Clone, Copy)]
struct Probe {
    /// From the entity's plane, if its lift were zero.
    point: Vec3A,
    /// The ground near it.
    face: Sample,
    is_of_base: bool,
}

impl Probe {
    /// The height of the ground under the point, if the face went on that far.
    fn expected_ground(&self, up: Vec3A) -> f32 {
        let run = self.point.reject_from_normalized(up) - self.face.offset;
        self.face.height + rise(self.face.normal, run, up)
    }

    fn expected_gap(&self, up: Vec3A) -> f32 {
        self.point.dot(up) - self.expected_ground(up)
    }
}

/// Fills in the lifts of the entities that are planted or lie.
pub(crate) fn touch_with_patches(
    packets: &[Gathered],
    (rests, tilts, centres): (&[Rest], &[Tilt], &[Rayx8]),
    planes: &mut [GroundPlane],
    touches: &mut [Touch],
    Surveys { all, faces, rays, .. }: &mut Surveys,
    raycaster: &mut Raycaster,
) {
    all.retain(|it| planes[it.packet].found.test(it.lane));
    if all.is_empty() {
        return;
    }
    let (mut probes, mut entities) = (Vec::new(), Vec::with_capacity(all.len()));
    rays.clear();
    for survey @ &Survey { packet: index, lane, .. } in &*all {
        let (packet, plane, first) = (&packets[index], &planes[index], probes.len());
        let centre = ray_on_plane(packet, plane, centres[index].at(lane), lane);
        let (up, faces) = (centre.up.as_vec3a(), &faces[survey.faces.clone()]);
        choose_probes(
            packet,
            (&rests[index], &tilts[index], plane),
            survey,
            faces,
            up,
            &mut probes,
        );
        for probe in &probes[first..] {
            let origin = centre.origin + probe.point.reject_from_normalized(up).as_dvec3();
            let step = centre.step + probe.expected_ground(up).max(probe.face.height);
            rays.push(&Ray { origin, step, ..centre }, probe.face.surface);
        }
        entities.push((centre, first..probes.len()));
    }
    raycaster.cast_all(&mut rays.packets);

    let mut hits = rays.hits();
    for (&Survey { packet: index, lane, .. }, (centre, own)) in all.iter().zip(entities) {
        let (plane, levels) =
            (&mut planes[index], Levels::new(&packets[index], lane, &centre, 0.0));
        let (mut least_gap, mut greatest_gap) = (f32::INFINITY, f32::NEG_INFINITY);
        for (probe, hit) in probes[own].iter().zip(hits.by_ref()) {
            let Some(hit) = hit else { continue };
            if hit.surface != plane.surface[lane] || probe.face.surface != hit.surface {
                plane.straddles.set(lane, true);
            }
            let (offset, height) =
                (probe.point.reject_from_normalized(levels.up), hit.height as f32);
            let ground = Sample { offset, height, normal: hit.normal, ..probe.face };
            if levels.are_joined(probe.face, ground, raycaster) {
                let gap = probe.point.dot(levels.up) - height;
                match probe.is_of_base {
                    true => greatest_gap = greatest_gap.max(gap),
                    false => least_gap = least_gap.min(gap),
                }
            }
        }
        let touch = &mut touches[index];
        touch.lies.set(lane, least_gap.is_finite());
        touch.first_contact.set(lane, -least_gap);
        touch.is_planted.set(lane, greatest_gap.is_finite());
        touch.no_gap.set(lane, -greatest_gap);
    }
}

/// The ray through the foot, moved onto the plane and turned along the way that the snap moves the entity.
fn ray_on_plane(packet: &Gathered, plane: &GroundPlane, centre: Ray, lane: usize) -> Ray {
    let clings = packet.settings.uses(Uses::Cling).test(lane);
    Ray {
        origin: plane.point.at(lane),
        up: if clings { plane.normal.at(lane).as_dvec3().normalize() } else { centre.up },
        min_height: f64::NEG_INFINITY,
        step: packet.settings.step_height.at(lane),
        reach: f32::INFINITY,
        radial: false,
        smooth: false,
        ..centre
    }
}

fn choose_probes(
    Gathered { settings, placement, .. }: &Gathered,
    (rest, tilt, plane): (&Rest, &Tilt, &GroundPlane),
    &Survey { lane, is_coarse, .. }: &Survey,
    faces: &[Option<Sample>],
    up: Vec3A,
    probes: &mut Vec<Probe>,
) {
    let (matrix, foot) =
        (placement.matrix(lane, &tilt.rotation), rest.foot_offset(placement, lane));
    let on_plane = Some(Sample {
        offset: Vec3A::ZERO,
        height: 0.0,
        normal: plane.normal.at(lane).into(),
        surface: plane.surface[lane],
        is_corner: false,
        ray: 0,
    });
    let patches = placement.pattern(settings, lane).patches(is_coarse).iter().enumerate();
    let patches =
        patches.filter_map(|(index, it)| Some((it, (*faces.get(index).unwrap_or(&on_plane))?)));
    // Dotted with a point of the model, this grows with its height over a face.
    let away_from = |face: &Sample| Vec3::from(matrix.transpose() * face.normal);
    let probe = |point: Vec3, face, is_of_base| Probe {
        point: matrix * Vec3A::from(point) - foot,
        face,
        is_of_base,
    };

    if !settings.uses(Uses::Underside).test(lane) {
        // The point of a quarter is beside the base, and not on it.
        let highest = |(patch, face): (&Patch, Sample)| {
            let point = match is_coarse {
                true => patch.farthest(away_from(&face), f32::NEG_INFINITY)?,
                false => farthest(patch, away_from(&face)),
            };
            Some(probe(point, face, true))
        };
        return probes.extend(patches.filter_map(highest));
    }

    let lowest = |(patch, face): (&Patch, Sample)| {
        let probe = probe(farthest(patch, -away_from(&face)), face, false);
        (probe.expected_gap(up), probe)
    };
    let mut all: ArrayVec<_, { ModelShape::SURFACE_PATCHES }> =
        patches.clone().map(lowest).collect();
    RayPattern::keep_lowest(&mut all, |it| it.0);
    probes.extend(all.iter().map(|it| it.1));

    if settings.uses(Uses::Planted).test(lane) {
        // The base of a model that lies is what is lowest as it lies.
        let top = placement.tops[lane].get().unwrap_or(*settings.each[lane].model_up);
        let (scaled_top, bottom) =
            (placement.local.scale.at(lane) * top, placement.foot.at(lane).dot(top));
        let base_top = bottom + BASE_HEIGHT * placement.lying_height.at(lane);
        let flattened = |it: Vec3| {
            it - scaled_top * ((it.dot(scaled_top) - bottom) / scaled_top.length_squared())
        };
        for (patch, face) in patches {
            let is_in_base = |it: &Vec3| it.dot(scaled_top) <= base_top;
            if is_in_base(&patch.point) || patch.extent_along(scaled_top).0 <= base_top {
                let base = patch.vertices().chain([patch.point]).filter(is_in_base).map(flattened);
                let away = away_from(&face);
                let highest = base.max_by(|a, b| a.dot(away).total_cmp(&b.dot(away)));
                probes.extend(highest.map(|it| probe(it, face, true)));
            }
        }
    }
}

/// The point of a patch that is farthest along a `direction`: its own, unless a vertex is farther.
fn farthest(patch: &Patch, direction: Vec3) -> Vec3 {
    patch.farthest(direction, patch.point.dot(direction)).unwrap_or(patch.point)
}
