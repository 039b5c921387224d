//! The stages from rest to pose, which know nothing of the ECS.

use bevy::prelude::*;

use super::{
    GroundContact,
    ancestry::Centre,
    gather::{self, Input},
    pose::{self, Pose},
    probe::{self, Centres, Rims},
    raycast::Raycaster,
    rest, support,
    wake::Cause,
};
use crate::{
    ground::{BATCH, Batch, Ground, GroundMiss},
    settings::{AlignToNormal, AlignUp, RestRotation},
};

/// Gives a pose for each of at most [`BATCH`] inputs. No pose depends on the other inputs.
pub(super) fn run(inputs: &[Input], ground: &mut Raycaster, seconds: f32, poses: &mut Batch<Pose>) {
    let (mut rests, mut planes) = (Batch::new(), Batch::new());
    let (mut centres, mut rims) = (Centres::new(), Rims::new());

    rest::resolve(inputs, &mut rests);
    probe::centres(inputs, &rests, &mut centres);
    ground.cast_centres(inputs, &mut centres);
    // A footprint's lines allow for the slope that was found at its centre.
    probe::rims(inputs, &rests, &centres, &mut rims);
    ground.cast(&mut rims);
    support::find(inputs, &centres, &rims, ground, &mut planes);
    pose::solve(inputs, &rests, &planes, (&centres, &rims), seconds, poses);
    probe::keep_hints(&centres, &rims, poses);
}

/// Calls `give` with what each transform would get in its first frame as an entity with no parent.
pub(crate) fn pose_transforms(
    ground: &Ground,
    settings: &AlignToNormal,
    transforms: &[Transform],
    mut give: impl FnMut(Result<(&Transform, &GroundContact), GroundMiss>),
) {
    let centre = match settings.up {
        AlignUp::AwayFrom(planet) => {
            ground.origin_of(planet).and_then(|at| Centre::new(planet, at, ground)).map(Some)
        }
        _ => Some(None),
    };
    let Some(centre) = centre.filter(|_| settings.check().is_ok()) else {
        return transforms.iter().for_each(|_| give(Err(GroundMiss::Invalid)));
    };
    let (rest, contact) = (RestRotation::default(), GroundContact::default());
    for transforms in transforms.chunks(BATCH) {
        let (mut inputs, mut poses) = (Batch::new(), Batch::new());
        for transform in transforms.iter().filter(|it| gather::is_usable(it)) {
            let own = (settings, transform, &rest, &contact);
            inputs.push(Input::new(own, None, None, centre, Cause::Added));
        }
        run(&inputs, &mut Raycaster::new(ground, &|_| true), 0.0, &mut poses);
        let mut poses = poses.iter();
        for transform in transforms {
            give(match gather::is_usable(transform).then(|| poses.next()).flatten() {
                Some(Pose { transform, contact, .. }) => {
                    contact.miss().map_or(Ok((transform, contact)), Err)
                }
                None => Err(GroundMiss::Invalid),
            });
        }
    }
}
