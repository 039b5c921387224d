//! Looking again from where an entity has come to stand, until the answer stays the same.
//!
//! Rays prefer ground within a step of where they start, and they start on the last plane. Beside a boulder, a
//! footprint or a model that lies can therefore find another plane from the one that it has just found. It would jump
//! when it next woke, or flip between two planes for as long as it moved.
//!
//! So the stages from probe to support are repeated from each new plane, until a plane comes up for the second time.
//! Nearly always that is the first. If the planes go round in a cycle, the lowest is taken. Whoever asks again
//! then starts within that cycle, and ends on the same plane.

use arrayvec::ArrayVec;
use bevy::{
    math::{DVec3, FloatOrd},
    prelude::*,
};

use super::gather::{Gathered, Move};
use super::probe::{BatchRays, PacketRays, Start};
use super::support::{GroundPlane, Supports};
use super::{options::Uses, probe, raycast, raycast::Raycaster, rest::Rest};
use crate::{ground::Ray, simd::*};

/// An entity that is still climbing after so many looks stays where it has got to.
const MOST_LOOKS: usize = 16;

/// What one packet finds when it looks again. It is kept only for its memory.
#[derive(Default)]
pub(crate) struct SecondLook {
    rays: BatchRays,
    supports: Supports,
}

impl SecondLook {
    /// Replaces the `rays` and `supports` of each packet of a batch in which an entity has to look again.
    pub fn settle(
        &mut self,
        packets: &[Gathered],
        rests: &[Rest],
        rays: &mut BatchRays,
        supports: &mut Supports,
        raycaster: &mut Raycaster,
    ) {
        for (index, packet) in packets.iter().enumerate() {
            if !packet.settings.uses_any([Uses::Footprint, Uses::Underside]).any() {
                continue;
            }
            let plane = &supports.planes[index];
            let correction = correct_for_roll(packet, plane);
            let lanes = are_unsettled(packet, rays.of(index), plane, correction.lanes);
            if lanes.any() {
                self.rays.copy_centres(rays.of(index));
                self.look_until_settled(
                    packet,
                    &rests[index],
                    lanes,
                    plane,
                    &correction,
                    raycaster,
                );
                rays.replace(index, self.rays.of(0));
                supports.replace(index, &self.supports);
            }
        }
    }

    /// The other lanes of the packet cast the rays that they had, and so find what they found.
    #[inline(never)]
    fn look_until_settled(
        &mut self,
        packet: &Gathered,
        rest: &Rest,
        mut lanes: Mask,
        first: &GroundPlane,
        correction: &Correction,
        raycaster: &mut Raycaster,
    ) {
        let packets = core::slice::from_ref(packet);
        let rests = core::slice::from_ref(rest);
        let mut trails: [_; LANES] = core::array::from_fn(|_| Trail::default());
        for lane in correction.lanes {
            trails[lane].corrected_point = Some(correction.point.at(lane));
        }
        let mut plane = *first;
        loop {
            for lane in lanes {
                match trails[lane].next_start(packet, lane, self.rays.start_of(lane), &plane) {
                    Some(start) => self.rays.restart(lane, start, raycaster.cast_one(&start.ray)),
                    None => lanes.set(lane, false),
                }
            }
            if !lanes.any() {
                return;
            }
            probe::aim_rims(packets, rests, &mut self.rays);
            raycast::cast_rims(packets, &mut self.rays, raycaster);
            self.supports.find(packets, rests, &self.rays, raycaster);
            plane = self.supports.planes[0];
        }
    }
}

/// The lanes that might find another plane from the one that they have found. Those that are `corrected` always might.
#[inline(always)]
fn are_unsettled(
    packet: &Gathered,
    rays: PacketRays,
    plane: &GroundPlane,
    corrected: Mask,
) -> Mask {
    let Gathered { settings, placement, previous, motion } = packet;
    let is_standing = motion.is_standing(previous);
    // An entity that jumps or lands has a path, which a look from the ground knows nothing of.
    let is_in_flight = (settings.uses(Uses::Floor) & !motion.is(Move::Teleported))
        .and(|| !is_standing | motion.is_lifted(&placement.up, previous));
    let is_settled =
        plane.is_reused | is_standing & have_followed_slope(packet, rays, plane) & !corrected;
    settings.uses_any([Uses::Footprint, Uses::Underside])
        & settings.uses(Uses::Snap)
        & plane.holds()
        & !(settings.uses(Uses::Cling) | is_in_flight | is_settled)
}

/// The lanes that have to look again from another line than the one that they looked along, and a point on that.
#[derive(Default)]
struct Correction {
    lanes: Mask,
    point: DVec3x8,
}

/// As a deck rolls, the rays of a footprint or a model sweep over it, so on a curved deck their plane rises and sinks a
/// little. Along up, that is also a move across the deck, and those moves would add up. So the entity looks again from
/// the point of its plane that is over its anchor as the deck sees it: along its last normal.
#[inline(always)]
fn correct_for_roll(packet: &Gathered, plane: &GroundPlane) -> Correction {
    /// Of the parts of a normal that has been through the space of its surface and back.
    const ROUNDING: f32 = 1e-6;

    let Gathered { settings, previous, motion, .. } = packet;
    let has_left_anchor = motion.is_anchored & !plane.is_at_anchor & !settings.uses(Uses::Planet);
    if !has_left_anchor.any() {
        return Correction::default();
    }
    let anchor = previous.point();
    let normal = previous.normal();
    let before_roll = Vec3x8::from_fn(|lane| previous.contacts[lane].normal);
    let facing = normal.dot(plane.normal);
    let height = (plane.point - anchor).as_vec3().dot(plane.normal) / facing;
    let has_rolled = (normal - before_roll).max_abs_element().simd_gt(ROUNDING);
    Correction {
        lanes: has_left_anchor & has_rolled & facing.simd_gt(probe::STEEPEST),
        point: anchor + (normal * height).as_dvec3(),
    }
}

/// The lanes whose plane has changed by no more than their move over a slope accounts for. Such an entity is nearly
/// where it looked from, and if it is on its way it is about to look again anyway.
#[inline(always)]
fn have_followed_slope(packet: &Gathered, rays: PacketRays, plane: &GroundPlane) -> Mask {
    /// The rise over run of 63°.
    const STEEPEST: f32 = 2.0;

    let Gathered { placement, previous, motion, .. } = packet;
    let to_corner =
        rays.rim.first().map(|rim| (rim.origin - rays.centre.origin).as_vec3().length());
    let size = to_corner.unwrap_or_default().fast_max(placement.lying_height);
    let turn = (plane.normal - Vec3x8::from_fn(|lane| previous.contacts[lane].normal)).length();
    let rise = (plane.point - rays.centre.origin).as_vec3().dot(placement.up.axis);
    let run = (motion.displacement - motion.ground_displacement).length();
    let change = rise.abs().fast_max(turn * size);
    // A child that restarts looks from where the game put it, and not from its last plane.
    change.simd_le(STEEPEST * run + motion.tolerance) | motion.is(Move::Restarted)
}

/// The looks that one entity has taken in this run.
#[derive(Default)]
struct Trail {
    /// Where to start afresh, if the first look does not count.
    corrected_point: Option<DVec3>,
    starts: ArrayVec<Start, MOST_LOOKS>,
    found: ArrayVec<Option<Found>, MOST_LOOKS>,
    /// Whether the look that is under way repeats the one that was chosen.
    is_repeating: bool,
}

/// A plane that a look has found.
#[derive(Clone, Copy)]
struct Found {
    /// World units above the start of the first look.
    height: f64,
    normal: Vec3,
}

#[derive(Debug, PartialEq)]
enum Next {
    /// Look from the last plane.
    Onward,
    /// Take the plane that the look with this index found.
    Take(usize),
}

impl Trail {
    /// Notes that a look from `start` has found the `plane`. Gives the start of the next look, if one is needed.
    fn next_start(
        &mut self,
        packet: &Gathered,
        lane: usize,
        start: Start,
        plane: &GroundPlane,
    ) -> Option<Start> {
        let normal = plane.normal.at(lane);
        if self.is_repeating {
            return None;
        } else if let Some(origin) = self.corrected_point.take() {
            return Some(start_on_plane(Ray { origin, ..start.ray }, normal, packet, lane));
        }
        self.starts.push(start);
        let mut ray = self.starts[0].ray;
        let height = (plane.point.at(lane) - ray.origin).dot(ray.up);
        self.found.push(plane.holds().test(lane).then_some(Found { height, normal }));
        match choose(&self.found, packet.motion.tolerance.at(lane).into()) {
            Next::Take(index) => {
                self.is_repeating = true;
                (index + 1 < self.starts.len()).then(|| self.starts[index])
            }
            Next::Onward => {
                ray.raise(height);
                Some(start_on_plane(ray, normal, packet, lane))
            }
        }
    }
}

/// The start that an entity would have in the next run, if it stood at the origin of a `ray` on a plane.
fn start_on_plane(
    ray: Ray,
    normal: Vec3,
    Gathered { settings, .. }: &Gathered,
    lane: usize,
) -> Start {
    let can_fall = settings.uses(Uses::Floor).test(lane);
    let reach = if can_fall { f32::INFINITY } else { settings.reach().at(lane) };
    Start {
        ray: Ray { step: settings.step_height.at(lane), reach, ..ray },
        standing_on: Some(normal),
    }
}

/// What to do after some looks, of which only the last may have found nothing.
fn choose(found: &[Option<Found>], tolerance: f64) -> Next {
    /// In world units, and of the parts of a normal. Samples are rounded against their first hit, which may differ.
    const ROUNDING: f32 = 1e-5;
    /// No two normals of a symmetric level are likely to tie along this.
    const ANY_DIRECTION: Vec3 = vec3(0.31, -0.83, 0.47);

    let tolerance = tolerance + f64::from(ROUNDING);
    let last = found.len() - 1;
    let Some(newest) = found[last] else { return Next::Take(last.saturating_sub(1)) };
    let is_newest = |earlier: Found| {
        (earlier.height - newest.height).abs() <= tolerance
            && earlier.normal.abs_diff_eq(newest.normal, ROUNDING)
    };
    match found[..last].iter().rposition(|earlier| earlier.is_some_and(is_newest)) {
        Some(same) => {
            let cycle = (same + 1..=last).filter_map(|index| Some((index, found[index]?)));
            let heights = cycle.clone().map(|(_, plane)| plane.height);
            let bottom = heights.fold(f64::INFINITY, f64::min);
            // Among planes of one height, any choice will do that does not depend on where the cycle was entered.
            let lowest = cycle.filter(|(_, plane)| plane.height <= bottom + tolerance);
            let order = |plane: &Found| FloatOrd(plane.normal.dot(ANY_DIRECTION));
            Next::Take(
                lowest.min_by_key(|(_, plane)| order(plane)).map_or(last, |(index, _)| index),
            )
        }
        None if found.len() == MOST_LOOKS => Next::Take(last),
        None => Next::Onward,
    }
}

#[test]
fn a_plane_that_comes_up_again_ends_the_looking() {
    const NOTHING: f64 = f64::NAN;

    let climb = Vec::from_iter((0..MOST_LOOKS).map(|look| look as f64));
    for (name, heights, right) in [
        ("the first look", &[0.5][..], Next::Onward),
        ("the same again", &[0.5, 0.5], Next::Take(1)),
        ("a climb", &[0.5, 1.1], Next::Onward),
        ("the top of a climb", &[0.5, 1.1, 1.1], Next::Take(2)),
        ("a cycle, entered low", &[0.5, 1.1, 0.5], Next::Take(2)),
        ("a cycle, entered high", &[1.1, 0.5, 1.1], Next::Take(1)),
        ("a cycle, entered from below", &[0.0, 1.1, 0.5, 0.8, 1.1], Next::Take(2)),
        ("lost ground", &[0.5, 1.1, NOTHING], Next::Take(1)),
        ("an endless climb", &climb, Next::Take(MOST_LOOKS - 1)),
    ] {
        let found = |&height: &f64| height.is_finite().then_some(Found { height, normal: Vec3::Y });
        assert_eq!(choose(&Vec::from_iter(heights.iter().map(found)), 1e-6), right, "{name}");
    }
}
