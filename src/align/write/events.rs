//! What the game is told of the entities of a packet.

use super::results::Results;
use crate::align::ecs::{Arrival, PacketRows, Report, Rows, Transition};
use crate::{ground::Ray, simd::*};

/// It reads the last contacts, so it comes before they are written.
#[inline(always)]
pub(super) fn report_events(
    rows: &Rows,
    packet: &PacketRows,
    lanes: Mask,
    has_other_surface: Mask,
    results: Results,
    report: &mut Report,
) {
    let Results { plane, pose, .. } = results;
    let entity_of = |lane: usize| rows.entities[packet.row_of[lane]];
    let has_ground = lanes & plane.holds();
    for lane in has_ground & (has_other_surface | !pose.had_ground) {
        note_arrival(lane, results, report);
        let transition = if pose.had_ground.test(lane) {
            let from = rows.contacts.values[packet.row_of[lane]].surface;
            Transition::Stepped { from, to: plane.surface[lane] }
        } else {
            Transition::Found
        };
        report.transitions.push((entity_of(lane), transition));
    }
    for lane in lanes & pose.had_ground & !has_ground {
        report.transitions.push((entity_of(lane), Transition::Lost));
    }
    for lane in has_ground & pose.is_once & pose.settled {
        report.baked.push(entity_of(lane));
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
