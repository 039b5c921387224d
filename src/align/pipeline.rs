//! The stages from rest to pose, in order. They know nothing of the ECS.

use bevy::prelude::*;

use super::touch::{Tilted, Touches};
use super::{gather::Gathered, pose::Pose, raycast::Raycaster, rest::Rest, tilt::Tilt};
use super::{pose, probe, raycast, rest, tilt};
use super::{
    probe::BatchRays, probe::Hints, second_look::SecondLook, support::Supports, write::Results,
};
use crate::ground::{Ground, Packets};

/// What each stage made of the last batch. The results are large, so each batch writes over the last.
pub(crate) struct Pipeline<'a> {
    pub raycaster: Raycaster<'a>,
    hints: Hints,
    /// How long the frame is.
    seconds: f32,
    rests: Vec<Rest>,
    rays: BatchRays,
    supports: Supports,
    second_look: SecondLook,
    tilts: Vec<Tilt>,
    touches: Touches,
    poses: Vec<Pose>,
}

impl<'a> Pipeline<'a> {
    pub fn new(ground: &'a Ground, seconds: f32, hints: Hints) -> Self {
        Self {
            raycaster: Raycaster::new(ground),
            hints,
            seconds,
            rests: default(),
            rays: default(),
            supports: default(),
            second_look: default(),
            tilts: default(),
            touches: default(),
            poses: default(),
        }
    }

    /// Takes a batch from rest to pose. No entity's result depends on the others.
    pub fn run(&mut self, packets: &[Gathered]) {
        self.rests.resize_with(packets.len(), default);
        self.tilts.resize_with(packets.len(), default);
        self.poses.resize_with(packets.len(), default);

        for (packet, rest) in packets.iter().zip(&mut self.rests) {
            rest::resolve(packet.settings, packet.placement, packet.previous, rest);
        }
        probe::aim_centres(packets, &self.rests, self.hints, &mut self.rays);
        raycast::cast_centres(packets, &mut self.rays.centres, &mut self.raycaster);
        probe::aim_rims(packets, &self.rests, &mut self.rays);
        raycast::cast_rims(packets, &mut self.rays, &mut self.raycaster);
        self.supports.find(packets, &self.rests, &self.rays, &mut self.raycaster);
        self.second_look.settle(
            packets,
            &self.rests,
            &mut self.rays,
            &mut self.supports,
            &mut self.raycaster,
        );

        let planes = &self.supports.planes;
        for (index, packet) in packets.iter().enumerate() {
            let rest = &mut self.rests[index];
            tilt::solve_tilt(packet, rest, &planes[index], self.seconds, &mut self.tilts[index]);
        }
        let mut batch = Packets::new();
        for (index, packet) in packets.iter().enumerate() {
            batch.push(Tilted {
                packet,
                rest: &self.rests[index],
                rays: self.rays.of(index),
                plane: &planes[index],
                tilt: &self.tilts[index],
            });
        }
        self.touches.find(&batch, &self.supports.surveys, &mut self.raycaster);
        for ((tilted, touch), pose) in batch.iter().zip(&self.touches.each).zip(&mut self.poses) {
            pose::solve_pose(tilted, touch, self.seconds, pose);
        }
    }

    #[inline(always)]
    pub fn results(&self, packet: usize) -> Results<'_> {
        Results {
            rays: self.rays.of(packet),
            plane: &self.supports.planes[packet],
            pose: &self.poses[packet],
        }
    }
}
