//! Writing an entity that gets no new pose: one that is idle, has moved with its ground, or has a fault.

use bevy::prelude::*;

use crate::align::ecs::{Fault, Report, Row, Run, Sleep, Transition};
use crate::align::options::Uses;
use crate::{
    contact::{GroundMiss, state::Stamp},
    ground::Ground,
};

/// Lets an entity sleep that was woken for nothing.
pub(super) fn write_idle(row: Row, ground: &Ground, run: Run, report: &mut Report) {
    let Row { entity, contact: (contact, tick), sleep } = row;
    let has_ground = contact.is_hit();
    // On ground that stands still, the anchor would give the same contact with other rounding.
    if has_ground
        && !contact.is_at_anchor(ground)
        && let Some(hit) = contact.at_anchor(ground)
    {
        (contact.point, contact.normal) = hit;
        *tick = run.tick;
    }
    contact.stamp = Stamp::new(ground.fingerprint, false);
    let options = &contact.state.options;
    *sleep = Sleep::after(run, has_ground, options.uses(Uses::Planet), false);
    if has_ground && options.uses(Uses::Once) {
        report.baked.push(entity);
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
    contact.stamp = Stamp::new(ground.fingerprint, false);
    sleep.sleep_through(run);
    sleep.set(Sleep::IN_GRID, false);
}

/// Leaves an entity where it is, and reports the fault.
#[cold]
pub(crate) fn write_fault(row: Row, fault: Fault, run: Run, report: &mut Report) {
    let Row { entity, contact: (contact, tick), sleep } = row;
    contact.state.translation = Vec3::NAN;
    report.faults.push((entity, fault));
    if contact.is_hit() {
        report.transitions.push((entity, Transition::Lost));
    }
    if contact.set_miss(GroundMiss::Invalid) || run.is_for_rollback {
        *tick = run.tick;
    }
    *sleep = Sleep::after(run, false, contact.state.options.uses(Uses::Planet), false);
}
