//! The stages from rest to pose, in order. They know nothing of the ECS.

use bevy::prelude::*;

use super::{gather::Gathered, pose::Pose, probe::BatchRays, raycast::Raycaster, rest::Rest};
use super::{pose, probe, raycast, rest, support, tilt};
use super::{support::GroundPlane, write::Results};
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
    planes: Vec<GroundPlane>,
    poses: Vec<Pose>,
}

impl<'a> Pipeline<'a> {
    pub fn new(ground: &'a Ground, seconds: f32) -> Self {
        let (raycaster, (rests, rays, planes, poses)) = (Raycaster::new(ground), default());
        Self { raycaster, always_hint: Mask::NONE, seconds, rests, rays, planes, poses }
    }

    /// Takes a batch from rest to pose. No entity's result depends on the others.
    pub fn run(&mut self, packets: &[Gathered]) {
        let Self { raycaster, always_hint, seconds, rests, rays, planes, poses } = self;
        rests.resize_with(packets.len(), default);
        planes.resize_with(packets.len(), default);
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
        for (index, (packet, plane)) in packets.iter().zip(planes).enumerate() {
            support::find_plane(packet, rays.of(index), raycaster, plane);
            let tilt = tilt::solve_tilt(packet, &mut rests[index], plane, *seconds);
            pose::solve_pose(
                packet,
                &rests[index],
                &tilt,
                plane,
                rays.of(index),
                *seconds,
                &mut poses[index],
            );
        }
    }

    #[inline(always)]
    pub fn results(&self, packet: usize) -> Results<'_> {
        let Self { rays, planes, poses, .. } = self;
        Results { rays: rays.of(packet), plane: &planes[packet], pose: &poses[packet] }
    }
}
