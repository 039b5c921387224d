//! Stage 8: the components, and what there is to tell. Only what differs is marked as changed.

use bevy::prelude::*;

use crate::{
    align::{
        ecs::{Arrival, Fault, News, Report, Row, Rows},
        pipeline::Results,
        probe::CORNERS,
        state::Uses,
        wake::{Awake, Run, Sleep},
    },
    contact::{GroundMiss, State},
    ground::Ray,
    settings::RestRotation,
    simd::*,
};

/// Writes one pack of rows.
#[inline(never)]
pub(crate) fn write(
    rows: &mut Rows,
    packet: &[Awake],
    results: Results,
    run: Run,
    report: &mut Report,
) {
    let Results { plane, pose, .. } = results;
    let failed = (Mask::first(packet.len()) & !plane.holds())
        .filter(|lane| plane.miss(lane) == GroundMiss::Invalid);
    for lane in failed {
        fail(rows, packet[lane].row, Fault::Transform, run, report);
    }
    let (points, mut rows) = (plane.point.as_vec3(), rows.written());
    for lane in Mask::first(packet.len()) & !failed {
        let mut row = rows.row(packet[lane].row);
        place(&mut row, lane, results, run);
        remember(&mut row.contact.0.state, lane, results);
        if row.contact.0.surface != plane.surface[lane] && plane.holds().test(lane) {
            note_arrival(lane, results, report);
        }
        let (had_ground, contact) = (row.contact.0.is_hit(), &mut *row.contact.0);
        let is_new = match plane.holds().test(lane) {
            true => contact.stand(
                plane.surface[lane],
                points.at(lane),
                plane.normal.at(lane),
                pose.chord_squared.at(lane),
            ),
            false => contact.lose(plane.miss(lane)),
        };
        finish(row, (had_ground, is_new), pose.settled.test(lane), run, report);
    }
}

#[inline(always)]
fn place(row: &mut Row, lane: usize, Results { rest, pose, .. }: Results, run: Run) {
    let (translation, rotation) = (pose.translation.at(lane), pose.rotation.at(lane));
    let (transform, tick) = &mut row.transform;
    if transform.rotation != rotation || transform.translation != translation {
        (transform.translation, transform.rotation, **tick) = (translation, rotation, run.tick);
    }
    let ((old, tick), new) =
        (&mut row.rest, RestRotation::with_applied(rest.stored.at(lane), rotation));
    if !pose.held.test(lane) && **old != new {
        (**old, **tick) = (new, run.tick);
    }
}

#[inline(always)]
fn remember(state: &mut State, lane: usize, Results { lines, pose, .. }: Results) {
    (state.origin, state.remembered_heights) =
        (pose.origin.at(lane), pose.remembered_heights[lane]);
    (state.sink_depth, state.step_lag) = (pose.sink_depth.at(lane), pose.step_lag.at(lane));
    state.hints[0] = lines.centre.hints[lane];
    if let Some(corners) = lines.rim.first_chunk::<CORNERS>() {
        state.hints[1..].copy_from_slice(&corners.each_ref().map(|it| it.hints[lane]));
    }
}

#[cold]
fn note_arrival(lane: usize, Results { lines, plane, .. }: Results, report: &mut Report) {
    let (surface, normal) = (plane.surface[lane], plane.normal.at(lane));
    if report.wants_arrival(surface) {
        let ray = Ray { origin: plane.point.at(lane), radial: false, ..lines.centre.at(lane) };
        report.arrivals.push(Arrival { surface, ray, normal });
    }
}

/// Leaves an entity alone, and tells the user why if that is news.
#[cold]
pub(crate) fn fail(rows: &mut Rows, row: usize, fault: Fault, run: Run, report: &mut Report) {
    let mut rows = rows.written();
    let row = rows.row(row);
    let contact = &mut *row.contact.0;
    contact.state.origin = Vec3::NAN;
    if contact.state.warned & fault.bit() == 0 {
        contact.state.warned |= fault.bit();
        report.faults.push((*row.entity, fault));
    }
    let change = (contact.is_hit(), contact.lose(GroundMiss::Invalid));
    finish(row, change, true, run, report);
}

/// Tells of a contact that has just been answered, and lets its entity sleep.
#[inline(always)]
fn finish(
    row: Row,
    (had_ground, is_new): (bool, bool),
    settled: bool,
    run: Run,
    report: &mut Report,
) {
    let Row { entity, contact: (contact, tick), sleep, .. } = row;
    let (has_ground, options) = (contact.is_hit(), contact.options);
    if is_new {
        *tick = run.tick;
    }
    *sleep = Sleep::after(run, options.uses(Uses::Planet), has_ground, settled);
    if has_ground != had_ground {
        report.news.push((*entity, if has_ground { News::Found } else { News::Lost }));
    }
    if options.uses(Uses::Once) && has_ground && settled {
        report.news.push((*entity, News::Finished));
    }
}
