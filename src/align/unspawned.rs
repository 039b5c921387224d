//! The pipeline for transforms that belong to no entity, which is what `GroundQuery::pose` gives.

use bevy::prelude::*;

use super::gather::{Components, GatheredBatch};
use super::{pipeline::Pipeline, probe::Hints, vertical::Centre, write::Results};
use crate::contact::{GroundContact, GroundHit, GroundMiss, state::Options};
use crate::ground::{BATCH, Ground};
use crate::{settings::AlignToNormal, simd::*};

/// What an entity with no parent would get in its first frame.
pub(crate) struct Posed<'a> {
    pub transform: Transform,
    results: Results<'a>,
    lane: usize,
}

impl Posed<'_> {
    pub fn hit(&self) -> Option<GroundHit> {
        let (Results { plane, pose, .. }, lane) = (self.results, self.lane);
        let (mut contact, point) = (GroundContact::default(), plane.point.at(lane).as_vec3());
        contact.set_hit(
            plane.surface[lane],
            point,
            plane.normal.at(lane),
            pose.chord_squared.at(lane),
        );
        contact.hit()
    }
}

/// Calls `give` for each transform, in order. `use_hints` if they are a part of very many.
pub(crate) fn pose_transforms(
    ground: &Ground,
    settings: &AlignToNormal,
    transforms: &[Transform],
    use_hints: bool,
    mut give: impl FnMut(Result<Posed, GroundMiss>),
) {
    let (Ok(()), Ok(mut centre)) = (settings.check(), Centre::among_ground(settings.up, ground))
    else {
        return transforms.iter().for_each(|_| give(Err(GroundMiss::Invalid)));
    };
    let mut contact = GroundContact::default();
    contact.state.options = Options::of(settings);
    let mut pipeline =
        Pipeline::new(ground, 0.0, if use_hints { Hints::Always } else { Hints::Never });
    let mut storage = Vec::new();
    for batch in transforms.chunks(BATCH) {
        let mut gathered = GatheredBatch::new(&mut storage);
        for packet in batch.chunks(LANES) {
            gathered.add(&Components::unspawned(settings, packet, &contact), ground, &mut centre);
        }
        pipeline.run(&gathered.packets());
        for (index, packet) in batch.chunks(LANES).enumerate() {
            let results @ Results { pose, .. } = pipeline.results(index);
            for (lane, start) in (0..LANES).zip(packet) {
                let (translation, rotation) = (pose.translation.at(lane), pose.rotation.at(lane));
                let posed = Posed {
                    transform: Transform { translation, rotation, ..*start },
                    results,
                    lane,
                };
                give(results.miss(lane).map_or(Ok(posed), Err));
            }
        }
    }
}
