//! Writing each component of the entities of a packet.

use bevy::prelude::*;

use super::{anchors::Anchorx8, results::Results};
use crate::align::ecs::{PacketRows, Rows, Run, Sleep};
use crate::align::{fingerprint::fingerprint, pose::Pose};
use crate::contact::state::{Footing, NO_FINGERPRINT, Stamp};
use crate::{ground::Ground, settings::RestRotation, simd::*, world::hierarchy::WorldTransform};

/// Returns the scale of each.
#[inline(always)]
pub(super) fn write_transforms(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    pose: &Pose,
    run: Run,
) -> [Vec3; LANES] {
    let rotations = pose.rotation.to_array();
    let mut scales = [Vec3::ZERO; LANES];
    packet.for_each(
        &mut rows.transforms,
        lanes,
        #[inline(always)]
        |lane, transform, tick| {
            let translation = pose.translation.at(lane);
            if transform.rotation != rotations[lane] || transform.translation != translation {
                transform.translation = translation;
                transform.rotation = rotations[lane];
                *tick = run.tick;
            }
            scales[lane] = transform.scale;
        },
    );
    scales
}

/// Returns the new fingerprint of each entity.
#[inline(always)]
pub(super) fn write_rests(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    scales: &[Vec3; LANES],
    parents: &[WorldTransform],
    pose: &Pose,
    run: Run,
) -> [u64; LANES] {
    let rests = pose.rest.to_array();
    let applied = pose.applied.to_array();
    let mut fingerprints = [NO_FINGERPRINT; LANES];
    packet.for_each(
        &mut rows.rests,
        lanes,
        #[inline(always)]
        |lane, rest, tick| {
            let new = RestRotation::with_applied(rests[lane], applied[lane]);
            if *rest != new {
                *rest = new;
                *tick = run.tick;
            }
            let model = rows.models.get(packet.row_of[lane]);
            fingerprints[lane] = fingerprint(scales[lane], rest, model, parents.get(lane));
        },
    );
    fingerprints
}

/// The part of each contact that only the next alignment reads, but for its hints.
#[inline(always)]
pub(super) fn write_states(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    anchors: &Anchorx8,
    fingerprints: &[u64; LANES],
    ground: &Ground,
    Results { plane, pose, .. }: Results,
) {
    let settled = Stamp::new(ground.fingerprint, false);
    packet.for_each(
        &mut rows.contacts,
        lanes,
        #[inline(always)]
        |lane, contact, _| {
            contact.stamp = settled;
            let state = &mut contact.state;
            state.anchor = anchors.at(lane);
            state.fingerprint = fingerprints[lane];
            state.translation = pose.translation.at(lane);
            state.placed = pose.placed.at(lane);
            state.sink_depth = pose.sink_depth.at(lane);
            state.step_lag = pose.step_lag.at(lane);
            state.remembered_heights = pose.remembered_heights[lane];
            state.top = pose.tops[lane];
        },
    );
    let easing = Stamp::new(ground.fingerprint, true);
    packet.for_each(&mut rows.contacts, lanes & !pose.settled, |_, contact, _| {
        contact.stamp = easing
    });
    let standing = lanes & plane.holds();
    let mut set_footing = |lanes: Mask, footing: Footing| {
        packet.for_each(&mut rows.contacts, lanes, |_, contact, _| contact.state.footing = footing);
    };
    set_footing(standing & !pose.straddles, Footing::OneSurface);
    set_footing(standing & pose.straddles, Footing::Several);
    for lane in lanes & pose.is_teleported {
        let state = &mut rows.contacts.values[packet.row_of[lane]].state;
        state.teleports = state.teleports.wrapping_add(1);
    }
}

/// The part of each contact that the game reads.
#[inline(always)]
pub(super) fn write_answers(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    surfaces: &[Entity; LANES],
    Results { plane, pose, .. }: Results,
    run: Run,
) {
    let points = pose.point.as_vec3();
    packet.for_each(
        &mut rows.contacts,
        lanes & plane.holds(),
        #[inline(always)]
        |lane, contact, tick| {
            let (point, normal) = (points.at(lane), plane.normal.at(lane));
            let is_changed =
                contact.set_hit(surfaces[lane], point, normal, pose.chord_squared.at(lane));
            if is_changed || run.is_for_rollback {
                *tick = run.tick;
            }
        },
    );
    for lane in lanes & !plane.holds() {
        let (contact, tick) = rows.row(packet.row_of[lane]).contact;
        contact.surface = surfaces[lane];
        contact.point = points.at(lane);
        contact.note_held(pose.rotation.at(lane));
        if contact.set_miss(plane.reason(lane)) || run.is_for_rollback {
            *tick = run.tick;
        }
    }
}

#[inline(always)]
pub(super) fn write_sleeps(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    Results { plane, pose, .. }: Results,
    run: Run,
) {
    let is_plain = plane.holds() & !pose.is_on_planet;
    for (lanes, is_easing) in [(lanes & pose.settled, false), (lanes & !pose.settled, true)] {
        if let Some(first) = packet.first_of_run().filter(|_| lanes & is_plain == Mask::ALL) {
            rows.sleeps[first..first + LANES].fill(Sleep::after(run, true, false, is_easing));
            return;
        }
        for lane in lanes {
            let (has_ground, is_on_planet) =
                (plane.holds().test(lane), pose.is_on_planet.test(lane));
            rows.sleeps[packet.row_of[lane]] =
                Sleep::after(run, has_ground, is_on_planet, is_easing);
        }
    }
}
