//! Stage 8: the components, and what there is to tell. Only what differs is marked as changed.

use bevy::prelude::*;

use super::{
    AlignedItem,
    contact::Memory,
    events::{Fault, News, Report},
    pose::Pose,
    wake::{Cause, Run, Sleep},
};
use crate::ground::GroundMiss;

/// There is a pose for each entity of the batch that has no fault, in order.
pub(super) fn write(
    batch: &mut [(AlignedItem, Cause)],
    faults: &[(usize, Fault)],
    poses: &[Pose],
    run: Run,
    report: &mut Report,
) {
    let (mut faults, mut poses) = (faults.iter().peekable(), poses.iter());
    for (index, (item, _)) in batch.iter_mut().enumerate() {
        let had_ground = item.contact.is_hit();
        let pose = match faults.next_if(|(at, _)| *at == index) {
            Some(&(_, fault)) => Err(fault),
            None => (poses.next().filter(|it| it.contact.miss() != Some(GroundMiss::Invalid)))
                .ok_or(Fault::Transform),
        };
        match pose {
            Ok(pose) => apply(item, pose),
            Err(fault) => fail(item, fault, report),
        }
        let (has_ground, settled) = (item.contact.is_hit(), pose.map_or(true, |it| it.settled));
        if has_ground != had_ground {
            report.news.push((item.entity, if has_ground { News::Found } else { News::Lost }));
        }
        if item.settings.once && has_ground && settled {
            report.news.push((item.entity, News::Finished));
        }
        let sleep = item.sleep.bypass_change_detection();
        *sleep = Sleep::after(run, &item.settings, &item.contact);
        if !settled {
            sleep.stay_awake();
        }
        report.missing += usize::from(!has_ground);
    }
    report.awake += batch.len();
}

#[inline(always)]
fn apply(item: &mut AlignedItem, pose: &Pose) {
    item.transform.set_if_neq(pose.transform);
    item.rest.set_if_neq(pose.rest);
    if !item.contact.answers_like(&pose.contact) {
        item.contact.set_changed();
    }
    *item.contact.bypass_change_detection() = pose.contact;
}

#[cold]
fn fail(item: &mut AlignedItem, fault: Fault, report: &mut Report) {
    if item.contact.miss() != Some(GroundMiss::Invalid) {
        item.contact.lose(GroundMiss::Invalid);
    }
    let Memory { warned, origin, .. } = &mut item.contact.bypass_change_detection().memory;
    *origin = None;
    if *warned & fault.bit() == 0 {
        *warned |= fault.bit();
        report.faults.push((item.entity, fault));
    }
}
