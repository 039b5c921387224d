//! The stages from rest to pose, in order. They know nothing of the ECS.

use bevy::prelude::*;

use super::probe::{BatchRays, RaysAndHits};
use super::support::{GroundPlane, Surveys};
use super::{gather::Gathered, pose::Pose, raycast::Raycaster, rest::Rest};
use super::{pose, probe, raycast, rest, support, tilt, touch};
use super::{tilt::Tilt, touch::Touch, write::Results};
use crate::{ground::Ground, simd::*};

/// What each stage made of the last batch. The results are large, so each batch writes over the last.
pub(crate) struct Pipeline<'a> {
    pub raycaster: Raycaster<'a>,
    /// All lanes if there are so many rays that hints pay even for entities that have not moved.
    pub always_hint: Mask,
    /// How long the frame is.
    seconds: f32,
    rests: Vec<Rest>,
    rays: BatchRays,
    surveys: Surveys,
    planes: Vec<GroundPlane>,
    tilts: Vec<Tilt>,
    feet: RaysAndHits,
    touches: Vec<Touch>,
    poses: Vec<Pose>,
}

impl<'a> Pipeline<'a> {
    pub fn new(ground: &'a Ground, seconds: f32) -> Self {
        let (rests, rays, surveys, planes, tilts, feet, touches, poses) = default();
        let (raycaster, always_hint) = (Raycaster::new(ground), Mask::NONE);
        Self {
            raycaster,
            always_hint,
            seconds,
            rests,
            rays,
            surveys,
            planes,
            tilts,
            feet,
            touches,
            poses,
        }
    }

    /// Takes a batch from rest to pose. No entity's result depends on the others.
    pub fn run(&mut self, packets: &[Gathered]) {
        let Self {
            raycaster,
            always_hint,
            seconds,
            rests,
            rays,
            surveys,
            planes,
            tilts,
            feet,
            touches,
            poses,
        } = self;
        rests.resize_with(packets.len(), default);
        planes.resize_with(packets.len(), default);
        tilts.resize_with(packets.len(), default);
        touches.resize_with(packets.len(), default);
        poses.resize_with(packets.len(), default);

        for (Gathered { settings, placement, previous, .. }, rest) in
            packets.iter().zip(&mut *rests)
        {
            rest::resolve(settings, placement, previous, rest);
        }
        probe::aim_centres(packets, rests, *always_hint, rays);
        raycast::cast_centres(packets, &mut rays.centres, raycaster);
        probe::aim_rims(packets, rests, rays);
        raycast::cast_rims(packets, rays, raycaster);
        surveys.fit_planes(packets, rests, &mut rays.centres, raycaster);
        for (index, (packet, plane)) in packets.iter().zip(&mut *planes).enumerate() {
            support::find_plane(packet, rays.of(index), raycaster, plane);
            tilts[index] = tilt::solve_tilt(packet, &mut rests[index], plane, *seconds);
            touches[index].clear();
        }
        let tilted = (&rests[..], &tilts[..], &rays.centres.rays[..]);
        touch::touch_with_feet(packets, tilted, planes, touches, feet, raycaster);
        touch::touch_with_patches(packets, tilted, planes, touches, surveys, raycaster);
        for (index, (packet, plane)) in packets.iter().zip(planes).enumerate() {
            let found = (&rests[index], &tilts[index], &touches[index]);
            pose::solve_pose(packet, found, plane, rays.of(index), *seconds, &mut poses[index]);
        }
    }

    #[inline(always)]
    pub fn results(&self, packet: usize) -> Results<'_> {
        let Self { rays, planes, poses, .. } = self;
        Results { rays: rays.of(packet), plane: &planes[packet], pose: &poses[packet] }
    }
}
