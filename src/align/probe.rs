//! Stage 4: which lines each entity looks along.

use core::ops::Range;

use bevy::{math::DVec3, prelude::*};

use super::{floor, input::Input, rest::Rest, wake::Cause};
use crate::{
    ground::{Found, Hint, Probe},
    settings::{NormalMode, Support},
};

/// The most lines on the rim of a footprint: its corners, then the middles of its sides.
pub(super) const RIM: usize = 8;

/// Lines, and what each met once it is cast.
#[derive(Default)]
pub(super) struct Lines {
    pub probes: Vec<Probe>,
    pub hits: Vec<Found>,
}

/// The lines of a batch. Its room is used again for the next.
#[derive(Default)]
pub(super) struct Probes {
    /// One through each entity's foot.
    pub centres: Lines,
    /// Those round each entity's footprint.
    pub rims: Lines,
    /// Where each entity's rim ends. It is empty if none has a footprint.
    ends: Vec<usize>,
}

impl Lines {
    /// Where those of some lines that met the ground did so, in world space.
    fn points(&self, lines: Range<usize>) -> impl Iterator<Item = DVec3> {
        lines.filter_map(|line| Some(self.probes[line].point_at(self.hits[line].ok()?.height)))
    }
}

impl Probes {
    /// Which of the rims' lines are one entity's.
    #[inline(always)]
    pub fn rim(&self, index: usize) -> Range<usize> {
        self.ends.get(index + 1).map_or(0..0, |&end| self.ends[index]..end)
    }

    /// The ground on each of an entity's lines, in world space.
    pub fn points(&self, index: usize) -> impl Iterator<Item = DVec3> {
        self.centres.points(index..index + 1).chain(self.rims.points(self.rim(index)))
    }

    /// Leaves the hints of each entity's centre and corners for the next frame.
    pub fn keep_hints(&self, inputs: &mut [Input]) {
        for (input, centre) in inputs.iter_mut().zip(&self.centres.probes) {
            input.last.memory.hints[0] = centre.hint;
        }
        for (input, &[first, end]) in inputs.iter_mut().zip(self.ends.array_windows()) {
            let corners = input.last.memory.hints[1..].iter_mut();
            corners.zip(&self.rims.probes[first..end]).for_each(|(hint, it)| *hint = it.hint);
        }
    }
}

/// Only something that travels gains from a hint, and a clinger's up keeps changing.
#[inline(always)]
fn hint(input: &Input, line: usize) -> Hint {
    let hint = input.last.memory.hints.get(line).copied().unwrap_or_default();
    let travels = || {
        input.cause >= Cause::Moved && input.last.is_hit() && !input.clings() && input.was_moved()
    };
    if hint == Hint::default() && line < 5 && travels() { Hint::WANTED } else { hint }
}

pub(super) fn centres(inputs: &[Input], rests: &[Rest], probes: &mut Probes) {
    probes.centres.probes.clear();
    probes.centres.probes.extend(inputs.iter().zip(rests).map(|(input, rest)| centre(input, rest)));
}

#[inline(always)]
fn centre(input: &Input, rest: &Rest) -> Probe {
    let Input { settings, up, .. } = input;
    let radial = up.depth < f64::INFINITY;
    let mut probe = Probe {
        foot: rest.foot,
        up: up.direction,
        lowest: if radial {
            (input.origin - rest.foot).dot(up.direction) - up.depth
        } else {
            -up.depth
        },
        step: settings.step_height,
        reach: settings.reach.unwrap_or(f32::INFINITY),
        layers: settings.layers,
        body: input.space.body(),
        smooth: settings.normals == NormalMode::Smooth,
        radial,
        hint: hint(input, 0),
    };
    let level = input.sunk() + input.drift.map_or(0.0, |drift| carried(input, drift, probe.reach));
    if level != 0.0 {
        probe.raise(level.into());
    }
    if input.foot.is_some() && (input.cause >= Cause::Reset || input.was_teleported()) {
        probe = allow_for_foot(input, probe);
    }
    if settings.can_fall() {
        floor::extend(input, &mut probe);
    }
    probe
}

/// A foot that is new, or has never been put on the ground, may be anywhere under it. The storey that
/// is meant is the one that the entity stood on, or else the one at its origin.
#[cold]
fn allow_for_foot(input: &Input, mut probe: Probe) -> Probe {
    let (from, up) = (probe.foot, probe.up);
    if !input.is_standing() {
        let depth = (input.origin - from).dot(up).max(0.0) as f32;
        (probe.step, probe.reach) = (probe.step + depth, probe.reach + depth);
    } else if !input.was_moved() {
        probe.raise(
            (input.last.plane().point + input.drift.unwrap_or_default().as_dvec3() - from).dot(up),
        );
    }
    probe
}

/// How far rising ground has lifted the entity, beyond what the game or its parent already has.
fn carried(input: &Input, drift: Vec3, reach: f32) -> f32 {
    let rise = Vec3A::from(drift).dot(input.up.axis) - input.stride().dot(input.up.axis).max(0.0);
    if rise <= reach { rise.max(0.0) } else { 0.0 }
}

pub(super) fn rims(inputs: &[Input], rests: &[Rest], Probes { centres, rims, ends }: &mut Probes) {
    let has_rim = |input: &Input| input.settings.footprint != Vec2::ZERO;
    rims.probes.clear();
    ends.clear();
    if inputs.iter().any(has_rim) {
        ends.push(0);
        for (index, input) in inputs.iter().enumerate() {
            if has_rim(input) {
                rim(
                    input,
                    &rests[index],
                    &centres.probes[index],
                    &centres.hits[index],
                    &mut rims.probes,
                );
            }
            ends.push(rims.probes.len());
        }
    }
}

/// Step height and reach allow for the rise that the ground at the centre predicts, up to 45°.
/// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing.
#[inline(never)]
fn rim(input: &Input, rest: &Rest, centre: &Probe, hit: &Found, probes: &mut Vec<Probe>) {
    let (half, up) = (input.settings.footprint / 2.0, centre.up.as_vec3a());
    let side = |side: Vec3| {
        input
            .offset(input.space.vector_in_model(side), rest.attitude.rotation)
            .as_vec3a()
            .reject_from_normalized(up)
    };
    let (right, back) = (side(Vec3::X * half.x), side(Vec3::Z * half.y));
    let normal = match hit {
        Ok(hit) if hit.height.abs() <= centre.step.into() => hit.normal,
        // Over a trench, the ground at the centre says nothing of that under the wheels.
        _ if input.is_standing() => input.last.plane().normal,
        _ => hit.as_ref().map_or(up, |hit| hit.normal),
    };
    let slope = normal / -normal.dot(up);
    let offsets =
        [-right - back, right - back, right + back, back - right, -back, right, back, -right];
    let count = if input.settings.support == Support::Mean { 4 } else { RIM };
    for (line, offset) in (1..).zip(&offsets[..count]) {
        let (rise, run) = (offset.dot(slope), offset.length());
        let allowance = if rise.abs() < run { rise.abs() } else { run };
        probes.push(Probe {
            foot: centre.foot + offset.as_dvec3(),
            step: centre.step + if rise > 0.0 { allowance } else { 0.0 },
            reach: centre.reach + allowance,
            radial: false,
            hint: hint(input, line),
            ..*centre
        });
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
