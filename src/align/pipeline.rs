//! The stages from rest to pose, which know nothing of the ECS.

use bevy::prelude::*;

use super::{
    GroundContact,
    ancestry::Centre,
    gather,
    input::{Input, Own},
    pose::{self, Pose},
    probe::{self, Probes},
    raycast::Raycaster,
    rest,
    support::{self, Footing},
    wake::Cause,
};
use crate::{
    ground::{BATCH, Batch, Ground, GroundHit, GroundMiss},
    settings::{AlignToNormal, RestRotation},
};

/// Gives a plane and a pose for each of at most [`BATCH`] inputs, and renews their memory. No result
/// depends on the other inputs.
pub(super) fn run(
    inputs: &mut [Input],
    ground: &mut Raycaster,
    seconds: f32,
    probes: &mut Probes,
    planes: &mut Batch<Footing>,
    poses: &mut Batch<Pose>,
) {
    let mut rests = Batch::new();
    rest::resolve(inputs, &mut rests);
    probe::centres(inputs, &rests, probes);
    ground.cast_centres(inputs, &mut probes.centres);
    // A footprint's lines allow for the slope that was found at its centre.
    probe::rims(inputs, &rests, probes);
    ground.cast(&mut probes.rims);
    support::find(inputs, probes, ground, planes);
    pose::solve(inputs, &mut rests, planes, probes, seconds, poses);
    probes.keep_hints(inputs);
}

/// What an entity with no parent would get in its first frame.
pub(crate) struct Posed<'a> {
    pub transform: Transform,
    plane: &'a Footing,
    chord_squared: f32,
}

impl Posed<'_> {
    pub fn hit(&self) -> Option<GroundHit> {
        let mut contact = GroundContact::default();
        contact.answer(self.plane, self.chord_squared);
        contact.hit()
    }
}

/// Calls `give` for each transform, in order.
pub(crate) fn pose_transforms(
    ground: &Ground,
    settings: &AlignToNormal,
    transforms: &[Transform],
    mut give: impl FnMut(Result<Posed, GroundMiss>),
) {
    let centre = settings.up.planet().map(|it| Centre::new(it, ground.origin_of(it)?, ground));
    if settings.check().is_err() || matches!(centre, Some(None)) {
        return transforms.iter().for_each(|_| give(Err(GroundMiss::Invalid)));
    }
    let (rest, mut raycaster) = (&RestRotation::default(), Raycaster::new(ground, &|_| true));
    let mut probes = Probes::default();
    for transforms in transforms.chunks(BATCH) {
        let mut contacts = [GroundContact::default(); BATCH];
        let (mut inputs, mut usable) = (Batch::new(), Batch::new());
        for (transform, last) in transforms.iter().zip(&mut contacts) {
            let rotation = gather::unit_rotation(transform);
            if let Some(rotation) = rotation {
                let own = Own { settings, transform, rotation, rest, last, model: None };
                inputs.push(Input::new(own, None, centre.flatten(), Cause::Added));
            }
            usable.push(rotation.is_some());
        }
        let (mut planes, mut poses) = (Batch::new(), Batch::new());
        run(&mut inputs, &mut raycaster, 0.0, &mut probes, &mut planes, &mut poses);
        let mut results = planes.iter().zip(&poses);
        for (start, &usable) in transforms.iter().zip(&usable) {
            give(match usable.then(|| results.next()).flatten() {
                None => Err(GroundMiss::Invalid),
                Some((Err(reason), _)) => Err(*reason),
                Some((Ok(plane), _)) if plane.too_steep => Err(GroundMiss::TooSteep),
                Some((plane, &Pose { translation, rotation, chord_squared, .. })) => Ok(Posed {
                    transform: Transform { translation, rotation, ..*start },
                    plane,
                    chord_squared,
                }),
            });
        }
    }
}
