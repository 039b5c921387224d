//! Stage 2: each entity's settings, place in the world and memory, taken out of the ECS.

use bevy::{math::DVec3, prelude::*};

use super::{
    GroundContact,
    ancestry::Ancestry,
    events::Fault,
    input::{Input, Own},
    rows::Rows,
    space::Parent,
    support::Plane,
    wake::Cause,
};
use crate::{
    ground::{BATCH, Batch},
    hierarchy::Body,
    settings::{AlignToNormal, RestRotation},
};

/// Makes an input of each row that can be aligned. The others go in `faults`.
pub(super) fn gather<'a>(
    rows: &'a mut Rows,
    batch: &[(usize, Cause)],
    ancestry: &mut Ancestry,
    parents: &'a mut Batch<Option<Parent>>,
    inputs: &mut Batch<Input<'a>>,
    faults: &mut Batch<(usize, Fault)>,
) {
    let (mut places, mut sibling) = ([0; BATCH], None);
    for (place, child_of) in
        places.iter_mut().zip(batch.iter().map_while(|it| rows.parents.get(it.0)))
    {
        if sibling.replace(child_of) != Some(child_of) {
            parents.push(ancestry.find_parent(child_of.parent()));
        }
        *place = parents.len() as u8 - 1;
    }
    let (parents, mut contacts, mut next) = (&*parents, rows.contacts.values.iter_mut(), 0);
    for (&(row, cause), place) in batch.iter().zip(places) {
        let Some(last) = contacts.nth(row - core::mem::replace(&mut next, row + 1)) else {
            break;
        };
        if cause == Cause::Added {
            last.reset();
        }
        let (settings, transform, rest) =
            (&rows.settings[row], &rows.transforms.values[row], &rows.rests.values[row]);
        let parent = parents.get(usize::from(place)).map(|it| it.as_ref().ok_or(Fault::Parent));
        let gathered = check(settings, rest, last, cause, rows.bodies.get(row)).and_then(|()| {
            let rotation = unit_rotation(transform).ok_or(Fault::Transform)?;
            let (centre, parent) = (ancestry.centre(settings.up)?, parent.transpose()?);
            let own =
                Own { settings, transform, rotation, rest, last, model: rows.models.get(row) };
            inputs.push(Input::new(own, parent, centre, cause));
            Ok(())
        });
        if let Err(fault) = gathered {
            faults.push((row, fault));
        }
    }
    if ancestry.ground.changes.any_replaced() {
        for input in inputs.iter_mut().filter(|it| it.settings.snap.is_some() && it.last.is_hit()) {
            let Plane { surface, point, .. } = input.last.plane();
            let drift = ancestry.ground.drift(surface, point, input.up.direction);
            input.drift =
                (drift != DVec3::ZERO && !input.was_teleported()).then(|| drift.as_vec3());
        }
    }
}

#[inline(always)]
fn check(
    settings: &AlignToNormal,
    rest: &RestRotation,
    last: &GroundContact,
    cause: Cause,
    body: Option<&Body>,
) -> Result<(), Fault> {
    // What gave it ground before, and has not been touched since, is known to be good.
    if cause >= Cause::Reset || !last.is_hit() {
        settings.check().map_err(Fault::Setting)?;
        if !(rest.get().is_none_or(is_rotation) && rest.applied().is_none_or(is_rotation)) {
            return Err(Fault::Rest);
        }
    }
    if body == Some(&Body::Dynamic) { Err(Fault::DynamicBody) } else { Ok(()) }
}

/// Its rotation at unit length, unless any part of it cannot be used.
#[inline(always)]
pub(super) fn unit_rotation(transform: &Transform) -> Option<Quat> {
    let Transform { translation, rotation, scale } = *transform;
    // Zero, unless a part is not finite or is huge.
    let poison = (translation + scale).element_sum() * 0.0;
    if (rotation.length_squared() - 1.0 + poison).abs() < UNIT {
        return Some(rotation);
    }
    (translation.is_finite() && scale.is_finite() && is_rotation(rotation)).then(|| unit(rotation))
}

/// A few roundings away from 1. Within it, the game's own bits are kept.
const UNIT: f32 = 1e-6;

#[inline]
pub(super) fn unit(rotation: Quat) -> Quat {
    if (rotation.length_squared() - 1.0).abs() < UNIT { rotation } else { rotation.normalize() }
}

fn is_rotation(rotation: Quat) -> bool {
    rotation.length_squared().is_normal()
}
