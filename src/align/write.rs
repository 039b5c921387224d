//! Stage 8: the components, and what there is to tell. Only what differs is marked as changed.

use bevy::prelude::*;

use super::{
    GroundContact,
    events::{Fault, News, Report},
    pose::Pose,
    rows::Rows,
    support::Footing,
    wake::{Cause, Run, Sleep},
};
use crate::ground::GroundMiss;

/// There is a plane and a pose for each row of the batch that has no fault, in order.
pub(super) fn write(
    rows: &mut Rows,
    batch: &[(usize, Cause)],
    mut faults: &[(usize, Fault)],
    planes: &[Footing],
    poses: &[Pose],
    run: Run,
    report: &mut Report,
) {
    let mut results = planes.iter().zip(poses);
    for &(row, _) in batch {
        let (settings, contact) = (&rows.settings[row], &mut rows.contacts.values[row]);
        let result = match faults {
            [(at, fault), rest @ ..] if *at == row => {
                faults = rest;
                Err(*fault)
            }
            _ => results
                .next()
                .filter(|it| !matches!(it.0, Err(GroundMiss::Invalid)))
                .ok_or(Fault::Transform),
        };
        let had_ground = contact.is_hit();
        let (is_new, settled) = match result {
            Ok((plane, pose)) => {
                let transform = &mut rows.transforms.values[row];
                if (transform.rotation != pose.rotation)
                    | (transform.translation != pose.translation)
                {
                    (transform.translation, transform.rotation) = (pose.translation, pose.rotation);
                    rows.transforms.ticks[row] = run.tick;
                }
                if core::mem::replace(&mut rows.rests.values[row], pose.rest) != pose.rest {
                    rows.rests.ticks[row] = run.tick;
                }
                (contact.answer(plane, pose.chord_squared), pose.settled)
            }
            Err(fault) => (fail(rows.entities[row], contact, fault, report), true),
        };
        if is_new {
            rows.contacts.ticks[row] = run.tick;
        }
        let has_ground = contact.is_hit();
        if has_ground != had_ground {
            report
                .news
                .push((rows.entities[row], if has_ground { News::Found } else { News::Lost }));
        }
        if settings.once && has_ground && settled {
            report.news.push((rows.entities[row], News::Finished));
        }
        rows.sleeps[row] = Sleep::after(run, settings, has_ground, settled);
    }
    report.awake += batch.len();
}

/// Gives whether that is a new answer.
#[cold]
fn fail(entity: Entity, contact: &mut GroundContact, fault: Fault, report: &mut Report) -> bool {
    contact.memory.origin = Vec3::NAN;
    if contact.memory.warned & fault.bit() == 0 {
        contact.memory.warned |= fault.bit();
        report.faults.push((entity, fault));
    }
    contact.answer(&Err(GroundMiss::Invalid), 0.0)
}
