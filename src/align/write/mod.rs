//! Stage 10, write: the components, and what there is to tell the game.
//!
//! - Needs: the `GroundPlane` and `Pose` of a packet, and the hints of its rays.
//! - Gives: `Transform`, `RestRotation`, `GroundContact` and `Sleep`, and the entries of the `Report`. Only
//!   what differs is marked as changed.

mod anchors;

use bevy::prelude::*;

use self::anchors::Anchorx8;
use crate::align::ecs::{Arrival, Fault, Report, Row, Rows, Run, Sleep, Transition};
use crate::align::{fingerprint::fingerprint, pose::Pose};
use crate::align::{pattern::RayPattern, probe::PacketRays};
use crate::world::hierarchy::WorldTransform;
use crate::{
    align::{options::Uses, support::GroundPlane, wake::Awake},
    contact::state::{Footing, State},
};
use crate::{
    contact::GroundMiss,
    ground::{Ground, Ray},
    settings::RestRotation,
    simd::*,
};

/// What the earlier stages made of one packet.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub rays: PacketRays<'a>,
    pub plane: &'a GroundPlane,
    pub pose: &'a Pose,
}

impl Results<'_> {
    /// Why the entity in a lane has no ground, if it has none.
    #[inline(always)]
    pub fn miss(&self, lane: usize) -> Option<GroundMiss> {
        if self.pose.has_overflowed.test(lane) {
            return Some(GroundMiss::Invalid);
        }
        (!self.plane.holds().test(lane)).then(|| self.plane.reason(lane))
    }
}

/// `parents` has the parent of each lane, or is empty.
pub(crate) fn write_packet(
    rows: &mut Rows,
    packet: &[Awake],
    parents: &[WorldTransform],
    results: Results,
    ground: &Ground,
    run: Run,
    report: &mut Report,
) {
    let Results { plane, pose, .. } = results;
    let last_surface =
        |lane: usize| rows.contacts.values[packet[lane.min(packet.len() - 1)].row].surface;
    let (anchors, mut rows) = (Anchorx8::new(plane, pose, ground, last_surface), rows.written());
    let models = rows.models;
    let points = pose.point.as_vec3();
    for (lane, awake) in (0..LANES).zip(packet) {
        let mut row = rows.row(awake.row);
        if pose.is_idle.test(lane) {
            write_idle(row, ground, run, report);
            continue;
        }
        let miss = results.miss(lane);
        if miss == Some(GroundMiss::Invalid) {
            write_fault(row, Fault::Transform, run, report);
            continue;
        }
        write_pose(&mut row, lane, pose, run);
        let contact = &mut *row.contact.0;
        let (had_ground, point) = (contact.is_hit(), points.at(lane));
        let surface = anchors.surfaces[lane].map_or(Entity::PLACEHOLDER, |it| it.entity);
        contact.state.anchor = anchors.at(lane, &contact.state.anchor);
        contact.state.fingerprint = fingerprint(
            row.transform.0.scale,
            row.rest.0,
            models.get(awake.row),
            parents.get(lane),
        );
        write_state(&mut contact.state, lane, results);
        if miss.is_none() && (contact.surface != surface || !had_ground) {
            note_arrival(lane, results, report);
            let step = Transition::Stepped { from: contact.surface, to: surface };
            report.transitions.extend(had_ground.then_some((row.entity, step)));
        }
        let is_changed = match miss {
            None => {
                contact.set_hit(surface, point, plane.normal.at(lane), pose.chord_squared.at(lane))
            }
            Some(reason) => {
                (contact.surface, contact.point) = (surface, point);
                contact.set_miss(reason)
            }
        };
        finish(
            row,
            had_ground,
            is_changed | run.is_for_rollback,
            pose.settled.test(lane),
            run,
            report,
        );
    }
}

/// Lets an entity sleep that was woken for nothing.
fn write_idle(mut row: Row, ground: &Ground, run: Run, report: &mut Report) {
    // On ground that stands still, the anchor would give the same contact with other rounding.
    let contact = &mut row.contact.0;
    let moved = contact.at_anchor(ground).filter(|_| !contact.is_at_anchor(ground));
    moved.into_iter().for_each(|hit| (contact.point, contact.normal) = hit);
    finish(row, true, moved.is_some(), true, run, report);
}

fn write_pose(row: &mut Row, lane: usize, pose: &Pose, run: Run) {
    let (translation, rotation) = (pose.translation.at(lane), pose.rotation.at(lane));
    let (transform, tick) = &mut row.transform;
    if transform.rotation != rotation || transform.translation != translation {
        (transform.translation, transform.rotation, **tick) = (translation, rotation, run.tick);
    }
    let ((old, tick), new) =
        (&mut row.rest, RestRotation::with_applied(pose.rest.at(lane), pose.applied.at(lane)));
    if **old != new {
        (**old, **tick) = (new, run.tick);
    }
}

fn write_state(state: &mut State, lane: usize, Results { rays, plane, pose, .. }: Results) {
    state.placed = pose.placed.at(lane);
    (state.translation, state.remembered_heights) =
        (pose.translation.at(lane), pose.remembered_heights[lane]);
    (state.sink_depth, state.step_lag) = (pose.sink_depth.at(lane), pose.step_lag.at(lane));
    if plane.holds().test(lane) {
        let straddles = pose.straddles.test(lane);
        state.footing = if straddles { Footing::Several } else { Footing::OneSurface };
    }
    state.teleports = state.teleports.wrapping_add(pose.is_teleported.test(lane).into());
    state.top = pose.tops[lane];
    state.hints[0] = rays.centre.hints[lane];
    if let Some(corners) = rays.rim.first_chunk::<{ RayPattern::CORNERS }>() {
        state.hints[1..].copy_from_slice(&corners.each_ref().map(|it| it.hints[lane]));
    }
}

#[cold]
fn note_arrival(lane: usize, Results { rays, plane, .. }: Results, report: &mut Report) {
    let (surface, normal) = (plane.surface[lane], plane.normal.at(lane));
    if report.wants_arrival(surface) {
        let ray = Ray { origin: plane.point.at(lane), radial: false, ..rays.centre.at(lane) };
        report.arrivals.push(Arrival { surface, ray, normal });
    }
}

/// Brings the contact of an entity that has slept on moving ground to where that ground is now.
#[inline]
pub(crate) fn move_contact(
    Row { contact: (contact, tick), sleep, .. }: Row,
    ground: &Ground,
    run: Run,
) {
    if let Some(hit) = contact.at_anchor(ground).filter(|&it| it != (contact.point, contact.normal))
    {
        ((contact.point, contact.normal), *tick) = (hit, run.tick);
    }
    sleep.sleep_through(run);
    sleep.set(Sleep::IN_GRID, false);
}

/// Leaves an entity where it is, and reports the fault.
#[cold]
pub(crate) fn write_fault(row: Row, fault: Fault, run: Run, report: &mut Report) {
    let contact = &mut *row.contact.0;
    contact.state.translation = Vec3::NAN;
    report.faults.push((row.entity, fault));
    let (had_ground, is_changed) = (contact.is_hit(), contact.set_miss(GroundMiss::Invalid));
    finish(row, had_ground, is_changed | run.is_for_rollback, true, run, report);
}

/// Reports what became of a contact that has just been written, and lets its entity sleep.
#[inline(always)]
fn finish(
    row: Row,
    had_ground: bool,
    is_changed: bool,
    is_settled: bool,
    run: Run,
    report: &mut Report,
) {
    let Row { entity, contact: (contact, tick), sleep, .. } = row;
    let (has_ground, options) = (contact.is_hit(), contact.state.options);
    if is_changed {
        *tick = run.tick;
    }
    *sleep = Sleep::after(run, has_ground, options.uses(Uses::Planet), !is_settled);
    if has_ground != had_ground {
        report
            .transitions
            .push((entity, if has_ground { Transition::Found } else { Transition::Lost }));
    }
    if options.uses(Uses::Once) && has_ground && is_settled {
        report.baked.push(entity);
    }
}
