//! Stage 4: which lines each entity looks along.

use bevy::prelude::*;

use crate::{
    align::{gather::Input, rest::Rest, state::Uses, support::extend_for_fall},
    ground::{Hits, NO_HINT, Packs, Probes},
    simd::*,
};

/// The lines on the rim of a footprint are its corners, then perhaps the middles of its sides.
pub(crate) const CORNERS: usize = 4;
pub(crate) const RIM: usize = 8;

/// Lines, and what each met once it is cast.
#[derive(Default)]
pub(crate) struct Cast {
    pub probes: Vec<Probes>,
    pub hits: Vec<Hits>,
}

/// The lines of a batch. Its room is used again for the next.
#[derive(Default)]
pub(crate) struct BatchLines {
    /// One through each entity's foot.
    pub centres: Cast,
    /// Those round each entity's footprint.
    pub rims: Cast,
    /// Where the rim of each pack ends.
    ends: Packs<usize>,
}

/// The lines of one pack of entities.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    pub centre: &'a Probes,
    pub centre_hits: &'a Hits,
    pub rim: &'a [Probes],
    pub rim_hits: &'a [Hits],
}

impl BatchLines {
    #[inline(always)]
    pub fn of(&self, pack: usize) -> Lines<'_> {
        let rim = pack.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[pack];
        Lines {
            centre: &self.centres.probes[pack],
            centre_hits: &self.centres.hits[pack],
            rim: &self.rims.probes[rim.clone()],
            rim_hits: &self.rims.hits[rim],
        }
    }
}

impl<'a> Lines<'a> {
    /// The centre, then the rim.
    #[inline(always)]
    pub fn all(self) -> impl Iterator<Item = (&'a Probes, &'a Hits)> {
        [(self.centre, self.centre_hits)].into_iter().chain(self.rim.iter().zip(self.rim_hits))
    }
}

/// Those that are `frequent` are probed as if they were on the move.
#[inline(never)]
pub(crate) fn centres(inputs: &[Input], rests: &[Rest], frequent: Mask, lines: &mut BatchLines) {
    lines.centres.probes.resize_with(inputs.len(), default);
    for ((input, rest), probes) in inputs.iter().zip(rests).zip(&mut lines.centres.probes) {
        centre(input, rest, frequent, probes);
    }
}

#[inline(always)]
fn centre(input: &Input, rest: &Rest, frequent: Mask, it: &mut Probes) {
    let Input { up, .. } = input;
    (it.used, it.radial, it.smooth) = (input.used, up.radial, input.uses(Uses::SmoothNormals));
    it.up = up.direction;
    it.foot = input.origin;
    rest.move_to_foot(&mut it.foot, input, || up.direction);
    it.lowest = -f64x8::INFINITY;
    it.lowest.set_where(up.radial, || (input.origin - it.foot).dot(up.direction) - up.depth);
    (it.step, it.reach) = (input.step, input.reach());
    it.layers = input.last(|it| it.options.layers);
    it.body = input.space.bodies();
    it.hints = input.last(|it| it.memory.hints[0]);

    // Only something that travels gains from a hint, and a clinger's up keeps changing.
    let travels = (input.is_written | input.is_reset) & input.had_ground & input.was_moved;
    let has_travelled = Mask::from_fn(|lane| it.hints[lane] != NO_HINT);
    it.frequent = (frequent | travels | has_travelled) & !input.uses(Uses::Cling);

    let level = input.sunk.replace_where(input.drifts, || input.sunk + carried(input, it.reach));
    it.raise(!level.simd_eq(0.0), |_| widen(level));
    let is_new = input.has_foot & (input.is_reset | input.was_teleported);
    if is_new.any() {
        allow_for_foot(input, is_new, it);
    }
    extend_for_fall(input, it);
}

/// A foot that is new, or has never been put on the ground, may be anywhere under it. The storey that
/// is meant is the one that the entity stood on, or else the one at its origin.
#[inline(never)]
fn allow_for_foot(input: &Input, lanes: Mask, probes: &mut Probes) {
    let depth = narrow((input.origin - probes.foot).dot(probes.up)).max(f32x8::ZERO);
    let depth = (lanes & !input.is_standing()).select(depth, f32x8::ZERO);
    (probes.step, probes.reach) = (probes.step + depth, probes.reach + depth);
    probes.raise(lanes & input.is_standing() & !input.was_moved, |it| {
        (input.last_point() + input.drift.as_dvec3() - it.foot).dot(it.up)
    });
}

/// How far rising ground has lifted the entity, beyond what the game or its parent already has.
fn carried(input: &Input, reach: f32x8) -> f32x8 {
    let rise = input.drift.dot(input.up.axis) - input.stride.dot(input.up.axis).max(f32x8::ZERO);
    (rise.simd_gt(0.0) & rise.simd_le(reach)).select(rise, f32x8::ZERO)
}

pub(crate) fn rims(inputs: &[Input], rests: &[Rest], lines: &mut BatchLines) {
    let BatchLines { centres, rims, ends } = lines;
    rims.probes.clear();
    ends.clear();
    for (pack, input) in inputs.iter().enumerate() {
        if input.uses(Uses::Footprint).any() {
            rim(input, &rests[pack], &centres.probes[pack], &centres.hits[pack], &mut rims.probes);
        }
        ends.push(rims.probes.len());
    }
}

/// Step height and reach allow for the rise that the ground at the centre predicts, up to 45°.
/// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing.
#[inline(never)]
fn rim(input: &Input, rest: &Rest, centre: &Probes, hits: &Hits, rim: &mut Vec<Probes>) {
    let (up, zero) = (centre.up.as_vec3(), f32x8::ZERO);
    let half = input.setting::<Vec3x8>(|it| it.footprint.extend(0.0)) * f32x8::splat(0.5);
    let scale = Vec3x8::from_fn(|lane| input.own.transforms[lane].scale);
    let side = |side: Vec3x8| {
        let local = rest.rotation * (scale * input.space.vector_in_model(side));
        input.space.vector_in_world(local).reject_from_normalized(up)
    };
    let (right, back) =
        (side(Vec3x8::new(half.x, zero, zero)), side(Vec3x8::new(zero, zero, half.y)));
    // Over a trench, the ground at the centre says nothing of that under the wheels.
    let is_level = hits.found & narrow(hits.height).abs().simd_le(centre.step);
    let normal = hits.normal.replace_where(!hits.found, || up);
    let normal = normal.replace_where(!is_level & input.is_standing(), || input.last_normal());
    let slope = normal / -normal.dot(up);

    let corners = [-right - back, right - back, right + back, back - right];
    let sides = [-back, right, back, -right];
    let lanes = [input.uses(Uses::Footprint), input.uses(Uses::Support)];
    for (line, offset) in corners.iter().chain(&sides).enumerate() {
        let Some(used) = Some(lanes[line / CORNERS]).filter(|lanes| lanes.any()) else { break };
        let rise = offset.dot(slope);
        let allowance = rise.abs().min(offset.length());
        rim.push(Probes {
            used,
            foot: centre.foot + offset.as_dvec3(),
            step: centre.step + rise.simd_gt(0.0).select(allowance, zero),
            reach: centre.reach + allowance,
            radial: Mask::NONE,
            hints: input.last(|it| it.memory.hints[1 + line % CORNERS]),
            ..*centre
        });
    }
}
