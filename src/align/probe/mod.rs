//! Stage 4: which lines each entity looks along.

use bevy::prelude::*;

use crate::{
    align::{gather::Input, rest::Rest, state::Uses, support::extend_for_fall},
    ground::{Hitx8, NO_HINT, Packets, Rayx8},
    simd::*,
};

/// The lines on the rim of a footprint are its corners, then perhaps the middles of its sides.
pub(crate) const CORNERS: usize = 4;
pub(crate) const RIM: usize = 8;

/// Lines, and what each met once it is cast.
#[derive(Default)]
pub(crate) struct Cast {
    pub rays: Vec<Rayx8>,
    pub hits: Vec<Hitx8>,
}

/// The lines of a batch. Its room is used again for the next.
#[derive(Default)]
pub(crate) struct BatchRays {
    /// One through each entity's foot.
    pub centres: Cast,
    /// Those round each entity's footprint.
    pub rims: Cast,
    /// Where the rim of each pack ends.
    ends: Packets<usize>,
}

/// The lines of one pack of entities.
#[derive(Clone, Copy)]
pub(crate) struct PacketRays<'a> {
    pub centre: &'a Rayx8,
    pub centre_hits: &'a Hitx8,
    pub rim: &'a [Rayx8],
    pub rim_hits: &'a [Hitx8],
}

impl BatchRays {
    #[inline(always)]
    pub fn of(&self, packet: usize) -> PacketRays<'_> {
        let rim = packet.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[packet];
        PacketRays {
            centre: &self.centres.rays[packet],
            centre_hits: &self.centres.hits[packet],
            rim: &self.rims.rays[rim.clone()],
            rim_hits: &self.rims.hits[rim],
        }
    }
}

impl<'a> PacketRays<'a> {
    /// The centre, then the rim.
    #[inline(always)]
    pub fn all(self) -> impl Iterator<Item = (&'a Rayx8, &'a Hitx8)> {
        [(self.centre, self.centre_hits)].into_iter().chain(self.rim.iter().zip(self.rim_hits))
    }
}

/// Those that are `uses_hint` are probed as if they were on the move.
#[inline(never)]
pub(crate) fn centres(inputs: &[Input], rests: &[Rest], uses_hint: Mask, lines: &mut BatchRays) {
    lines.centres.rays.resize_with(inputs.len(), default);
    for ((input, rest), rays) in inputs.iter().zip(rests).zip(&mut lines.centres.rays) {
        centre(input, rest, uses_hint, rays);
    }
}

#[inline(always)]
fn centre(input: &Input, rest: &Rest, uses_hint: Mask, it: &mut Rayx8) {
    let Input { up, .. } = input;
    (it.used, it.radial, it.smooth) = (input.used, up.radial, input.uses(Uses::SmoothNormals));
    it.up = up.direction;
    it.origin = input.origin;
    rest.move_to_foot(&mut it.origin, input, || up.direction);
    it.min_height = -f64x8::INFINITY;
    it.min_height.set_where(up.radial, || (input.origin - it.origin).dot(up.direction) - up.depth);
    (it.step, it.reach) = (input.step, input.reach());
    it.layers = input.last(|it| it.options.layers);
    it.body = input.space.bodies();
    it.hints = input.last(|it| it.state.hints[0]);

    // Only something that travels gains from a hint, and a clinger's up keeps changing.
    let travels = (input.is_written | input.is_reset) & input.had_ground & input.was_moved;
    let has_travelled = Mask::from_fn(|lane| it.hints[lane] != NO_HINT);
    it.uses_hint = (uses_hint | travels | has_travelled) & !input.uses(Uses::Cling);

    let level = input
        .sink_depth
        .replace_where(input.ground_moved, || input.sink_depth + carried(input, it.reach));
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
fn allow_for_foot(input: &Input, lanes: Mask, rays: &mut Rayx8) {
    let depth = narrow((input.origin - rays.origin).dot(rays.up)).max(f32x8::ZERO);
    let depth = (lanes & !input.is_standing()).select(depth, f32x8::ZERO);
    (rays.step, rays.reach) = (rays.step + depth, rays.reach + depth);
    rays.raise(lanes & input.is_standing() & !input.was_moved, |it| {
        (input.last_point() + input.ground_displacement.as_dvec3() - it.origin).dot(it.up)
    });
}

/// How far rising ground has lifted the entity, beyond what the game or its parent already has.
fn carried(input: &Input, reach: f32x8) -> f32x8 {
    let rise = input.ground_displacement.dot(input.up.axis)
        - input.displacement.dot(input.up.axis).max(f32x8::ZERO);
    (rise.simd_gt(0.0) & rise.simd_le(reach)).select(rise, f32x8::ZERO)
}

pub(crate) fn rims(inputs: &[Input], rests: &[Rest], lines: &mut BatchRays) {
    let BatchRays { centres, rims, ends } = lines;
    rims.rays.clear();
    ends.clear();
    for (packet, input) in inputs.iter().enumerate() {
        if input.uses(Uses::Footprint).any() {
            rim(
                input,
                &rests[packet],
                &centres.rays[packet],
                &centres.hits[packet],
                &mut rims.rays,
            );
        }
        ends.push(rims.rays.len());
    }
}

/// Step height and reach allow for the rise that the ground at the centre predicts, up to 45°.
/// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing.
#[inline(never)]
fn rim(input: &Input, rest: &Rest, centre: &Rayx8, hits: &Hitx8, rim: &mut Vec<Rayx8>) {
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
        rim.push(Rayx8 {
            used,
            origin: centre.origin + offset.as_dvec3(),
            step: centre.step + rise.simd_gt(0.0).select(allowance, zero),
            reach: centre.reach + allowance,
            radial: Mask::NONE,
            hints: input.last(|it| it.state.hints[1 + line % CORNERS]),
            ..*centre
        });
    }
}
