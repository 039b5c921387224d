//! Stage 7: the rotation and the height, and what is remembered of them.

mod height;
mod tilt;

use bevy::prelude::*;

use super::{
    home::Homes,
    input::Input,
    probe::Probes,
    rest::Rest,
    support::{Footing, Plane},
    wake::Cause,
};
use crate::{
    ground::{Batch, GroundMiss},
    settings::{OnMiss, RestRotation},
};

/// What an entity's components are to become.
pub(super) struct Pose {
    pub translation: Vec3,
    pub rotation: Quat,
    pub rest: RestRotation,
    /// The squared distance from up to the ground's normal.
    pub chord_squared: f32,
    /// Whether its easing has arrived.
    pub settled: bool,
}

/// A pose that overflows has its plane replaced by [`GroundMiss::Invalid`].
pub(super) fn solve(
    inputs: &mut [Input],
    rests: &mut [Rest],
    planes: &mut [Footing],
    probes: &Probes,
    seconds: f32,
    poses: &mut Batch<Pose>,
) {
    let mut tilts = Batch::new();
    tilt::solve(inputs, rests, planes, seconds, &mut tilts);
    let all = inputs.iter_mut().zip(&*rests).zip(planes).zip(&tilts);
    for (index, (((input, rest), footing), tilt)) in all.enumerate() {
        let (plane, start) = (footing.as_ref().ok(), input.transform);
        let points = || probes.points(index);
        let height =
            plane.and_then(|plane| height::snap(input, rest, plane, tilt, points, seconds));
        let (mut translation, mut rotation) =
            (height.map_or(start.translation, |it| it.translation), tilt.rotation);
        let is_held = plane.is_none_or(|it| it.too_steep) && input.settings.on_miss == OnMiss::Hold;
        if is_held {
            rotation = start.rotation;
        } else if is_echo(input, translation, rotation) {
            (translation, rotation) = (start.translation, start.rotation);
        }
        poses.push(Pose {
            translation,
            rotation,
            rest: if is_held {
                *input.rest
            } else {
                RestRotation::with_applied(rest.attitude.stored, rotation)
            },
            chord_squared: plane.map_or(0.0, |it| it.normal.distance_squared(input.up.axis)),
            settled: (is_held || tilt.settled) && height.is_none_or(|it| it.lag == 0.0),
        });
        remember(input, plane, height, translation);
        // Finite input can still overflow.
        if (Vec4::from(rotation) * Vec3A::from(translation).extend(0.0) * 0.0).is_nan() {
            *footing = Err(GroundMiss::Invalid);
        }
    }
}

/// Whether something has only written the entity's pose back with other rounding, as Rapier does. To
/// correct that would have the two take turns for ever.
#[inline(always)]
fn is_echo(input: &Input, translation: Vec3, rotation: Quat) -> bool {
    /// Of a quaternion's parts, after a trip through a matrix.
    const ROUNDING: f32 = 1e-6;

    let old = input.transform;
    let is_in_place = match input.space.has_parent() {
        true => !input.was_moved() && old.translation.abs_diff_eq(translation, input.rounding()),
        false => {
            old.translation == translation
                && input.rest.applied() != Some(old.rotation)
                && !input.was_moved()
        }
    };
    is_in_place
        && input.cause == Cause::Moved
        && (old.rotation.abs_diff_eq(rotation, ROUNDING)
            || old.rotation.abs_diff_eq(-rotation, ROUNDING))
}

#[inline(always)]
fn remember(
    input: &mut Input,
    plane: Option<&Plane>,
    height: Option<height::Height>,
    translation: Vec3,
) {
    let is_snapped = input.settings.snap.is_some();
    if !is_snapped || input.settings.can_fall() {
        input.last.memory.homes = default();
    } else {
        input.last.memory.homes = Homes::after(input, plane, height.map_or(0.0, |it| it.rise));
    }
    let memory = &mut input.last.memory;
    if height.is_some() || !is_snapped {
        (memory.sunk, memory.lag) = height.map_or((0.0, 0.0), |it| (-it.lift - it.lag, it.lag));
    }
    memory.origin = match input.space.has_parent() {
        true => input.space.point_in_world(translation).as_vec3(),
        false => translation,
    };
}
