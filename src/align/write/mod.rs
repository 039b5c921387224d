//! Stage 10, write: the components, and what there is to tell the game.
//!
//! - Needs: the `GroundPlane` and `Pose` of a packet, and the hints of its rays.
//! - Gives: `Transform`, `RestRotation`, `GroundContact`, `Sleep` and `RayCache`, and the entries of the `Report`. Only
//!   what differs is marked as changed.
//!
//! A packet is written one component at a time. What happens to few entities, such as a miss or an event, is done
//! afterwards for the lanes of a mask.

mod anchors;
mod columns;
mod events;
mod hints;
mod results;
mod unposed;

pub(crate) use results::Results;
pub(crate) use unposed::{move_contact, write_fault};

use self::columns::{write_answers, write_rests, write_sleeps, write_states, write_transforms};
use self::{anchors::Anchorx8, events::report_events, hints::write_hints, unposed::write_idle};
use crate::align::ecs::{Fault, PacketRows, Report, Rows, Run};
use crate::world::hierarchy::WorldTransform;
use crate::{
    contact::GroundMiss,
    ground::{Ground, SurfaceFrames, TriangleCopier},
};

/// Writes the packets of one batch.
pub(crate) struct Writer<'a, 'r> {
    ground: &'a Ground,
    /// Whether no ground has changed in this run.
    is_quiet: bool,
    run: Run,
    report: &'r mut Report,
    copier: TriangleCopier<'a>,
}

impl<'a, 'r> Writer<'a, 'r> {
    pub fn new(ground: &'a Ground, is_quiet: bool, run: Run, report: &'r mut Report) -> Self {
        Self { ground, is_quiet, run, report, copier: TriangleCopier::new(ground) }
    }

    /// `parents` has the parent of each lane, or is empty. `surfaces` has those of the last contacts, and is left with
    /// those of the new ones.
    pub fn write_packet(
        &mut self,
        rows: &mut Rows,
        packet: &PacketRows,
        parents: &[WorldTransform],
        surfaces: &mut SurfaceFrames<'a>,
        results: Results,
    ) {
        let &mut Self { ground, is_quiet, run, ref mut report, ref mut copier } = self;
        let Results { plane, pose, .. } = results;
        let idle = packet.lanes & pose.is_idle;
        let faulty = (packet.lanes & !idle & (pose.has_overflowed | !plane.holds()))
            .filter(|lane| results.miss(lane) == Some(GroundMiss::Invalid));
        for lane in idle {
            write_idle(rows.row(packet.row_of[lane]), ground, run, report);
        }
        for lane in faulty {
            write_fault(rows.row(packet.row_of[lane]), Fault::Transform, run, report);
        }
        let lanes = packet.lanes & !(idle | faulty);
        if !lanes.any() {
            return;
        }

        // An entity whose ray has hit nothing stays anchored to its last surface, unless that is gone.
        let has_other_surface = lanes & plane.has_surface & surfaces.differ_from(&plane.surface);
        for lane in has_other_surface {
            surfaces.set(lane, ground, plane.surface[lane]);
        }
        surfaces.forget_gone();
        let last_anchor = |lane: usize| rows.contacts.values[packet.row_of[lane]].state.anchor;
        let anchors = Anchorx8::new(plane, pose, surfaces, last_anchor);
        report_events(rows, packet, lanes, has_other_surface, results, report);

        let scales = write_transforms(rows, packet, lanes, pose, run);
        let fingerprints = write_rests(rows, packet, lanes, &scales, parents, pose, run);
        write_states(rows, packet, lanes, &anchors, &fingerprints, ground, results);
        write_answers(rows, packet, lanes, &surfaces.entities, results, run);
        write_sleeps(rows, packet, lanes, results, run);
        for lane in has_other_surface {
            if let Some(cache) = rows.caches.values.get_mut(packet.row_of[lane]) {
                cache.clear();
            }
        }
        write_hints(rows, packet, lanes, results, surfaces, copier, is_quiet);
    }
}
