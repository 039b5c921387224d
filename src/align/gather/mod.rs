//! Stage 2: each entity's settings, place in the world and memory, taken out of the ECS.

mod input;
mod local_to_world;

use bevy::{math::DVec3, prelude::*};

pub(crate) use input::{Input, make_unit};
pub(crate) use local_to_world::{LocalToWorld, Parent};

use self::input::Own;
use crate::{
    align::{
        ecs::{Column, Fault, HierarchyCache, Rows},
        state::{Options, Uses},
        wake::{Awake, Cause, Run},
    },
    ground::{Batch, Ground},
    hierarchy::Body,
    simd::*,
};

/// What gave it ground before, and has not been touched since, is known to be good.
#[inline(always)]
fn is_known(rows: &Rows, Awake { row, cause }: Awake, run: Run) -> bool {
    let Column { values, ticks } = &rows.contacts;
    (cause < Cause::Reset) & values[row].is_hit() & !run.is_new(ticks[row])
}

/// Whether there is nothing to [`admit`].
#[inline(always)]
pub(crate) fn all_are_ready(rows: &Rows, batch: &[Awake], run: Run) -> bool {
    rows.parents.is_empty()
        && rows.bodies.is_empty()
        && batch.iter().all(|&it| is_known(rows, it, run))
}

/// Readies a row to be gathered, and lists its parent if it has one. Fails if it cannot be aligned.
#[inline(always)]
pub(crate) fn admit(
    rows: &mut Rows,
    awake @ Awake { row, cause }: Awake,
    run: Run,
    hierarchy: &mut HierarchyCache,
    parents: &mut Batch<Parent>,
) -> Result<(), Fault> {
    if !is_known(rows, awake, run) {
        renew(rows, row, cause, hierarchy)?;
    }
    if rows.bodies.get(row) == Some(&Body::Dynamic) {
        return Err(Fault::DynamicBody);
    }
    rows.parents.get(row).map_or(Ok(()), |it| hierarchy.push_parent(it.parent(), parents))
}

#[inline(never)]
fn renew(
    rows: &mut Rows,
    row: usize,
    cause: Cause,
    hierarchy: &mut HierarchyCache,
) -> Result<(), Fault> {
    let (settings, rest) = (&rows.settings[row], &rows.rests.values[row]);
    let contact = &mut rows.contacts.values[row];
    if cause == Cause::Added {
        contact.reset();
    }
    contact.options = Options::of(settings);
    settings.check().map_err(Fault::Setting)?;
    let is_rotation = |rotation: Quat| rotation.length_squared().is_normal();
    if !(rest.get().is_none_or(is_rotation) && rest.applied().is_none_or(is_rotation)) {
        return Err(Fault::Rest);
    }
    hierarchy.centre(settings.up).map(drop)
}

/// Fills in the inputs of rows that have been admitted.
#[inline(never)]
pub(crate) fn gather<'a>(
    rows: &'a Rows,
    batch: &[Awake],
    parents: &'a [Parent],
    hierarchy: &mut HierarchyCache,
    inputs: &mut [Input<'a>],
) {
    let mut parents = parents.chunks(LANES);
    for (input, packet) in inputs.iter_mut().zip(batch.chunks(LANES)) {
        let awake = padded(packet);
        let settings = each(|lane| &rows.settings[awake[lane].row]);
        input.own = Own {
            settings,
            transforms: each(|lane| &rows.transforms.values[awake[lane].row]),
            rests: each(|lane| &rows.rests.values[awake[lane].row]),
            last: each(|lane| &rows.contacts.values[awake[lane].row]),
        };
        parents.next().into_iter().for_each(|parents| input.space.set_parents(padded(parents)));
        input.read(
            packet.len(),
            each(|lane| awake[lane].cause),
            |lane| rows.models.get(awake[lane].row),
            |lane| hierarchy.centre(settings[lane].up).ok().flatten(),
        );
    }
    if hierarchy.ground.changes.any_replaced() {
        inputs.iter_mut().for_each(|input| add_ground_displacement(input, hierarchy.ground));
    }
}

fn add_ground_displacement(input: &mut Input, ground: &Ground) {
    for lane in input.uses(Uses::Snap) & input.is_standing() {
        let (last, up) = (input.own.last[lane], input.up.direction.at(lane));
        let ground_displacement = ground.displacement(last.surface, last.point.as_dvec3(), up);
        if ground_displacement != DVec3::ZERO {
            input.ground_displacement.set(lane, ground_displacement.as_vec3());
            input.ground_moved |= Mask::of(lane);
        }
    }
}
