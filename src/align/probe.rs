//! Stage 4: which lines each entity looks along.

use core::ops::Range;

use arrayvec::ArrayVec;
use bevy::{math::DVec3, prelude::*};

use super::{floor, gather::Input, plane::rise, pose::Pose, rest::Rest, wake::Cause};
use crate::{
    ground::{BATCH, Batch, GroundMiss, Hint, Hit, Probe},
    settings::{NormalMode, Support},
};

/// The most lines on the rim of a footprint: its corners, then the middles of its sides.
pub(super) const RIM: usize = 8;

/// Lines, each with its hint, and what each met once it is cast.
pub(super) struct Lines<const N: usize> {
    pub probes: ArrayVec<Probe, N>,
    pub hints: ArrayVec<Hint, N>,
    pub hits: ArrayVec<Result<Hit, GroundMiss>, N>,
    /// Which lines are each entity's, where the number varies.
    pub spans: Batch<Range<usize>>,
}

/// The line through each entity's foot.
pub(super) type Centres = Lines<BATCH>;
/// The lines round each entity's footprint: none, if it has none.
pub(super) type Rims = Lines<{ RIM * BATCH }>;

impl<const N: usize> Lines<N> {
    #[inline(always)]
    pub fn new() -> Self {
        let (probes, hints, hits) = (ArrayVec::new(), ArrayVec::new(), ArrayVec::new());
        Self { probes, hints, hits, spans: Batch::new() }
    }

    /// Where those of some lines that met the ground did so, in world space.
    pub fn points(&self, lines: Range<usize>) -> impl Iterator<Item = DVec3> {
        lines.filter_map(|line| Some(self.probes[line].point_at(self.hits[line].ok()?.height)))
    }

    #[inline(always)]
    fn push(&mut self, probe: Probe, input: &Input, line: usize) {
        // Only something that travels gains from a hint, and a clinger's up keeps changing.
        let travels = input.cause == Cause::Moved && input.last.is_hit() && !input.clings();
        let hint = input.last.memory.hints.get(line).copied().unwrap_or_default();
        self.hints.push(if travels { hint.follow() } else { hint });
        self.probes.push(probe);
    }
}

pub(super) fn centres(inputs: &[Input], rests: &[Rest], centres: &mut Centres) {
    for (input, rest) in inputs.iter().zip(rests) {
        let Input { settings, up, .. } = input;
        let mut probe = Probe {
            foot: rest.foot,
            up: up.direction,
            lowest: f64::from(settings.snap.unwrap_or_default()) - up.depth,
            step: settings.step_height,
            reach: settings.reach.unwrap_or(f32::INFINITY),
            layers: settings.layers,
            body: input.space.body(),
            smooth: settings.normals == NormalMode::Smooth,
            radial: up.depth < f64::INFINITY,
        };
        probe.raise((input.sunk() + carried(input, probe.reach)).into());
        if input.foot.is_some() && (input.teleported || input.cause >= Cause::Reset) {
            allow_for_foot(input, &mut probe);
        }
        if settings.can_fall() {
            floor::extend(input, &mut probe);
        }
        centres.push(probe, input, 0);
    }
}

/// A foot that is new, or has never been put on the ground, may be anywhere under it. The storey that
/// is meant is the one that the entity stood on, or else the one at its origin.
fn allow_for_foot(input: &Input, probe: &mut Probe) {
    let (from, up) = (probe.foot, probe.up);
    if !input.is_standing() {
        let depth = (input.origin - from).dot(up).max(0.0) as f32;
        (probe.step, probe.reach) = (probe.step + depth, probe.reach + depth);
    } else if !input.was_moved() {
        probe.raise((input.last.plane().point + input.drift.as_dvec3() - from).dot(up));
    }
}

/// How far rising ground has lifted the entity, beyond what the game or its parent already has.
#[inline(always)]
fn carried(input: &Input, reach: f32) -> f32 {
    if input.drift == Vec3A::ZERO {
        return 0.0;
    }
    let up = input.up.direction.as_vec3a();
    let rise = input.drift.dot(up) - input.stride.unwrap_or_default().dot(up).max(0.0);
    if rise <= reach { rise.max(0.0) } else { 0.0 }
}

pub(super) fn rims(inputs: &[Input], rests: &[Rest], centres: &Centres, rims: &mut Rims) {
    for (index, (input, rest)) in inputs.iter().zip(rests).enumerate() {
        let (first, footprint) = (rims.probes.len(), input.settings.footprint);
        if footprint != Vec2::ZERO {
            let centre = &centres.probes[index];
            let normal = centres.hits[index].as_ref().ok().map(|hit| hit.normal);
            let [right, back] = [Vec3::X * footprint.x, Vec3::Z * footprint.y].map(|side| {
                let offset =
                    input.offset(input.space.vector_in_model(side / 2.0), rest.attitude.rotation);
                offset.reject_from_normalized(centre.up)
            });
            let corners = [-right - back, right - back, right + back, back - right];
            for (line, offset) in (1..).zip(corners) {
                rims.push(beside(centre, offset, normal), input, line);
            }
            if input.settings.support != Support::Mean {
                for (line, offset) in (5..).zip([-back, right, back, -right]) {
                    rims.push(beside(centre, offset, normal), input, line);
                }
            }
        }
        rims.spans.push(first..rims.probes.len());
    }
}

/// The parallel probe at `offset`, which is square to up.
///
/// Step height and reach allow for the rise that ground with this `normal` predicts, up to 45°.
/// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing.
#[inline(always)]
fn beside(probe: &Probe, offset: DVec3, normal: Option<Vec3>) -> Probe {
    let rise = normal.map_or(0.0, |normal| {
        let (rise, run_squared) = (rise(normal, offset, probe.up), offset.length_squared());
        if rise * rise <= run_squared { rise } else { run_squared.sqrt().copysign(rise) }
    }) as f32;
    Probe {
        foot: probe.foot + offset,
        step: probe.step + rise.max(0.0),
        reach: probe.reach + rise.abs(),
        radial: false,
        ..*probe
    }
}

/// Leaves each line's hint for the next frame.
pub(super) fn keep_hints(centres: &Centres, rims: &Rims, poses: &mut [Pose]) {
    for ((pose, &centre), span) in poses.iter_mut().zip(&centres.hints).zip(&rims.spans) {
        let [first, corners @ ..] = &mut pose.contact.memory.hints;
        *first = centre;
        if let Some(hints) = rims.hints[span.clone()].first_chunk() {
            *corners = *hints;
        }
    }
}

/// The most that any of an entity's lines can lie from its origin, in world units.
#[inline(always)]
pub(super) fn radius(input: &Input) -> f64 {
    if input.settings.footprint == Vec2::ZERO && input.foot.is_none() {
        return 0.0;
    }
    let own = input.settings.footprint.as_dvec2().length() / 2.0
        + input.foot.unwrap_or_default().as_dvec3().length();
    let stretch = |axis| input.space.vector_in_world(axis).length_squared();
    let stretch: f64 = DVec3::AXES.into_iter().map(stretch).sum();
    own * f64::from(input.transform.scale.abs().max_element()) * stretch.sqrt()
}
