//! The stages from rest to pose, which know nothing of the ECS.

use bevy::prelude::*;

use super::{
    ecs::Centre,
    gather::Input,
    pose::{self, Pose},
    probe::{self, BatchRays, PacketRays},
    raycast::Raycaster,
    rest::{self, Rest},
    state::Options,
    support::{self, GroundPlane},
    wake::Cause,
};
use crate::{
    contact::{GroundContact, GroundHit, GroundMiss},
    ground::{BATCH, Ground, PACKETS},
    settings::AlignToNormal,
    simd::*,
};

/// The results of each stage for one batch. They are large, so each stage writes over its last.
pub(crate) struct Pipeline<'a> {
    pub ground: Raycaster<'a>,
    /// How long the frame is.
    seconds: f32,
    /// All lanes if there are so many lines that even those which stay put repay a mesh's adjacency.
    uses_hint: Mask,
    rests: Vec<Rest>,
    lines: BatchRays,
    planes: Vec<GroundPlane>,
    poses: Vec<Pose>,
}

/// Those for one pack of entities.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub rest: &'a Rest,
    pub lines: PacketRays<'a>,
    pub plane: &'a GroundPlane,
    pub pose: &'a Pose,
}

impl<'a> Pipeline<'a> {
    pub fn new(ground: &'a Ground, seconds: f32) -> Self {
        let (ground, (rests, lines, planes, poses)) =
            (Raycaster::new(ground, &|_| true), default());
        Self { ground, seconds, uses_hint: Mask::NONE, rests, lines, planes, poses }
    }

    /// Takes a batch from rest to pose. No entity's result depends on the others.
    #[inline(never)]
    pub fn run(&mut self, inputs: &[Input]) {
        let Self { ground, seconds, uses_hint, rests, lines, planes, poses } = self;
        rests.resize_with(inputs.len(), default);
        planes.resize_with(inputs.len(), default);
        poses.resize_with(inputs.len(), default);

        inputs.iter().zip(&mut *rests).for_each(|(input, rest)| rest::resolve(input, rest));
        probe::centres(inputs, rests, *uses_hint, lines);
        ground.cast_centres(inputs, &mut lines.centres);
        // A footprint's lines allow for the slope that was found at its centre.
        probe::rims(inputs, rests, lines);
        ground.cast(&mut lines.rims);
        for (packet, (input, plane)) in inputs.iter().zip(planes).enumerate() {
            support::find(input, lines.of(packet), ground, plane);
            pose::solve(
                input,
                &mut rests[packet],
                plane,
                lines.of(packet),
                *seconds,
                &mut poses[packet],
            );
        }
    }

    #[inline(always)]
    pub fn results(&self, packet: usize) -> Results<'_> {
        let Self { rests, lines, planes, poses, .. } = self;
        Results {
            rest: &rests[packet],
            lines: lines.of(packet),
            plane: &planes[packet],
            pose: &poses[packet],
        }
    }
}

/// What an entity with no parent would get in its first frame.
pub(crate) struct Posed<'a> {
    pub transform: Transform,
    results: (&'a GroundPlane, &'a Pose),
    lane: usize,
}

impl Posed<'_> {
    pub fn hit(&self) -> Option<GroundHit> {
        let (&Self { results: (plane, pose), lane, .. }, mut contact) =
            (self, GroundContact::default());
        let (point, normal) = (plane.point.at(lane).as_vec3(), plane.normal.at(lane));
        contact.stand(plane.surface[lane], point, normal, pose.chord_squared.at(lane));
        contact.hit()
    }
}

/// Calls `give` for each transform, in order. They may be a part of so many that their lines are `uses_hint`.
pub(crate) fn pose_transforms(
    ground: &Ground,
    settings: &AlignToNormal,
    transforms: &[Transform],
    uses_hint: bool,
    mut give: impl FnMut(Result<Posed, GroundMiss>),
) {
    let centre = settings.up.planet().map(|it| Centre::new(it, ground.origin_of(it)?, ground));
    if settings.check().is_err() || matches!(centre, Some(None)) {
        return transforms.iter().for_each(|_| give(Err(GroundMiss::Invalid)));
    }
    let mut last = GroundContact::default();
    last.options = Options::of(settings);
    let uses_hint = if uses_hint { Mask::ALL } else { Mask::NONE };
    let mut pipeline = Pipeline { uses_hint, ..Pipeline::new(ground, 0.0) };
    for batch in transforms.chunks(BATCH) {
        let inputs = &mut [Input::EMPTY; PACKETS][..batch.len().div_ceil(LANES)];
        for (input, packet) in inputs.iter_mut().zip(batch.chunks(LANES)) {
            input.own.transforms = padded(packet);
            (input.own.settings, input.own.last) = ([settings; LANES], [&last; LANES]);
            input.read(packet.len(), [Cause::Added; LANES], |_| None, |_| centre.flatten());
        }
        pipeline.run(inputs);
        for (index, packet) in batch.chunks(LANES).enumerate() {
            let Results { plane, pose, .. } = pipeline.results(index);
            for (lane, start) in (0..LANES).zip(packet) {
                let (translation, rotation) = (pose.translation.at(lane), pose.rotation.at(lane));
                let transform = Transform { translation, rotation, ..*start };
                let posed = plane.holds().test(lane).then_some(Posed {
                    transform,
                    results: (plane, pose),
                    lane,
                });
                give(posed.ok_or_else(|| plane.miss(lane)));
            }
        }
    }
}
