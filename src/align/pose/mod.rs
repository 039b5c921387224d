//! Stage 7: the rotation and the height.

mod height;
mod tilt;

use bevy::prelude::*;

use super::{
    GroundContact,
    gather::Input,
    home::Homes,
    probe::{Centres, Rims},
    rest::Rest,
    support::Plane,
    wake::Cause,
};
use crate::{
    ground::{Batch, GroundMiss},
    settings::{OnMiss, RestRotation},
};

/// What an entity's components are to become.
pub(super) struct Pose {
    pub transform: Transform,
    pub rest: RestRotation,
    pub contact: GroundContact,
    /// Whether its easing has arrived.
    pub settled: bool,
}

pub(super) fn solve(
    inputs: &[Input],
    rests: &[Rest],
    planes: &[Result<Plane, GroundMiss>],
    (centres, rims): (&Centres, &Rims),
    seconds: f32,
    poses: &mut Batch<Pose>,
) {
    let mut tilts = Batch::new();
    tilt::solve(inputs, rests, planes, seconds, &mut tilts);
    for (index, (((input, rest), plane), tilt)) in
        inputs.iter().zip(rests).zip(planes).zip(&tilts).enumerate()
    {
        let (transform, contact) = (*input.transform, *input.last);
        poses.push(Pose { transform, rest: *input.rest, contact, settled: true });
        let Some(pose) = poses.last_mut() else { continue };
        match plane {
            Ok(plane) => {
                pose.contact.land(plane, input.up.direction.as_vec3());
                let points = || {
                    centres.points(index..index + 1).chain(rims.points(rims.spans[index].clone()))
                };
                height::snap(input, rest, plane, tilt, points, seconds, pose);
            }
            Err(reason) => pose.contact.lose(*reason),
        }
        if pose.contact.is_hit() || input.settings.on_miss == OnMiss::Upright {
            pose.transform.rotation = tilt.rotation;
            if is_echo(input, &pose.transform) {
                pose.transform = *input.transform;
            }
            pose.rest = RestRotation::with_applied(tilt.rest.stored, pose.transform.rotation);
            pose.settled &= tilt.settled;
        }
        remember(input, rest, plane.as_ref().ok(), pose);
        // Finite input can still overflow.
        if !(Vec3A::from(pose.transform.translation).is_finite()
            & Vec4::from(tilt.rotation).is_finite())
        {
            pose.contact.lose(GroundMiss::Invalid);
        }
    }
}

/// Whether something has only written the entity's pose back with other rounding, as Rapier does. To
/// correct that would have the two take turns for ever.
#[inline(always)]
fn is_echo(input: &Input, new: &Transform) -> bool {
    /// Of a quaternion's parts, after a trip through a matrix.
    const ROUNDING: f32 = 1e-6;

    let (old, rotation) = (input.transform, new.rotation);
    input.cause == Cause::Moved
        && (old.rotation.abs_diff_eq(rotation, ROUNDING)
            || old.rotation.abs_diff_eq(-rotation, ROUNDING))
        && !input.was_moved()
        && match input.space.has_parent() {
            true => old.translation.abs_diff_eq(new.translation, input.rounding()),
            false => {
                old.translation == new.translation && input.rest.applied() != Some(old.rotation)
            }
        }
}

#[inline(always)]
fn remember(input: &Input, rest: &Rest, plane: Option<&Plane>, pose: &mut Pose) {
    let memory = &mut pose.contact.memory;
    memory.origin = Some(input.space.point_in_world(pose.transform.translation).as_vec3());
    if input.settings.can_fall() {
        memory.homes = default();
    } else if input.settings.snap.is_some() {
        let rise =
            |plane: &Plane| (plane.point - rest.foot).dot(input.up.direction) as f32 - input.sunk();
        memory.homes = Homes::after(input, plane, plane.map_or(0.0, rise));
    } else {
        (memory.homes, memory.sunk, memory.lag) = default();
    }
}
