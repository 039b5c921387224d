//! Stage 4, probe: which rays each entity casts.
//!
//! - Needs: where the foot is at rest, and how the entity and its ground have moved.
//! - Gives: [`BatchRays`]. The rays around a footprint are aimed after the one through its centre is cast.

mod patches;
mod rays;
mod slopes;

use bevy::prelude::*;

pub(crate) use patches::{PatchAim, ProbedModel};
pub(crate) use rays::{
    BatchRays, PacketRays, RayList, RaysAndHits, Start, Vantage, can_look_again,
};
pub(crate) use slopes::{SHEER, STEEPEST, are_walls, is_wall, rise};

use crate::align::gather::{Gathered, Move};
use crate::align::{options::Uses, pattern::RayPattern, rest::Rest};
use crate::simd::*;
use crate::{
    contact::state::NO_HINT,
    ground::{Hitx8, Rayx8},
};

/// Which rays start from a hint. The first on a mesh has its adjacency built, which takes a while.
#[derive(Clone, Copy)]
pub(crate) enum Hints {
    Never,
    /// Those of entities that move, or have moved.
    ForTravellers,
    /// For rays that are so many that hints pay even if none has moved.
    Always,
}

/// Aims the ray through each foot.
pub(crate) fn aim_centres(
    packets: &[Gathered],
    rests: &[Rest],
    hints: Hints,
    batch: &mut BatchRays,
) {
    batch.centres.rays.resize_with(packets.len(), default);
    for ((packet, rest), rays) in packets.iter().zip(rests).zip(&mut batch.centres.rays) {
        aim_centre(packet, rest, rays);
        choose_hints(packet, hints, rays);
    }
}

fn aim_centre(packet: &Gathered, rest: &Rest, rays: &mut Rayx8) {
    let Gathered { settings, placement, previous, motion, stillness } = packet;
    let up = &placement.up;
    (rays.used, rays.radial, rays.smooth) =
        (settings.active, up.radial, settings.uses(Uses::SmoothNormals));
    rays.up = up.direction;
    rays.origin = placement.position;
    rest.move_to_foot(&mut rays.origin, settings, placement, || up.direction);
    rays.min_height = -f64x8::INFINITY;
    rays.min_height
        .set_where(up.radial, || (placement.position - rays.origin).dot(up.direction) - up.radius);
    (rays.step, rays.reach) = (settings.step_height, settings.reach());
    rays.tolerance = motion.tolerance;
    rays.layers = settings.layers;
    rays.body = *placement.space.bodies();

    // The ray starts on the ground that the entity stood on, and not at a foot that was sunk into it.
    let height = motion.sink_depth + rise_of_ground(packet);
    rays.raise(!height.simd_eq(0.0), |_| widen(height));

    // A foot that is new, or has never been put on the ground, may be anywhere under it. The storey that
    // is meant is the one that the entity stood on, or else the one at its origin.
    let has_new_foot = placement.has_foot
        & (stillness.is_edited | motion.is(Move::Teleported) | motion.is(Move::Restarted));
    if has_new_foot.any() {
        let depth = narrow((placement.position - rays.origin).dot(rays.up)).max(f32x8::ZERO);
        let depth = (has_new_foot & (!motion.is_standing(previous) | motion.is(Move::Restarted)))
            .select(depth, f32x8::ZERO);
        (rays.step, rays.reach) = (rays.step + depth, rays.reach + depth);
        rays.raise(has_new_foot & motion.is_standing(previous) & !motion.was_moved(), |it| {
            (previous.point() - it.origin).dot(it.up)
        });
    }

    // A child of a deck that rolls is snapped along up, and would wander if its ray left its point of contact.
    if placement.space.has_parent() {
        let pinned = stillness.is_anchored
            & settings.uses(Uses::Snap)
            & !settings.uses_any([Uses::Planet, Uses::Cling]);
        rays.origin.map_where(pinned, |origin| {
            let offset = (previous.point() - origin).reject_from_normalized(up.direction);
            offset
                .as_vec3()
                .max_abs_element()
                .simd_gt(motion.tolerance)
                .select(origin + offset, origin)
        });
    }

    // An entity that can fall must find all the ground that it fell past in this frame.
    let can_fall = settings.uses(Uses::Floor);
    rays.step.map_where(can_fall, |step| step + motion.fall(up, previous));
    rays.reach.set_where(can_fall, || f32x8::INFINITY);
}

/// How far rising ground has lifted each snapped entity, beyond what the game or its parent already has.
#[inline(always)]
pub(crate) fn rise_of_ground(
    Gathered { settings, placement, previous, motion, .. }: &Gathered,
) -> f32x8 {
    let lanes =
        (motion.ground_has_moved).and(|| settings.uses(Uses::Snap) & motion.is_standing(previous));
    f32x8::ZERO.replace_where(lanes, || {
        let up = placement.up.axis;
        let rise =
            motion.ground_displacement.dot(up) - motion.displacement.dot(up).max(f32x8::ZERO);
        (rise.simd_gt(0.0) & rise.simd_le(settings.reach())).select(rise, f32x8::ZERO)
    })
}

/// Only an entity that travels gains from a hint, and not a clinger, whose up keeps changing.
fn choose_hints(
    Gathered { settings, previous, motion, .. }: &Gathered,
    hints: Hints,
    rays: &mut Rayx8,
) {
    rays.hints = previous.get(|it| it.hints[0]);
    rays.last_surface = each(|lane| previous.surfaces.entities[lane].index_u32());
    let lanes = match hints {
        Hints::Never => Mask::NONE,
        Hints::ForTravellers => {
            let travels = previous.had_ground & !motion.is(Move::Still);
            travels | (!travels).filter(|lane| rays.hints[lane] != NO_HINT)
        }
        Hints::Always => Mask::ALL,
    };
    rays.uses_hint = lanes & !settings.uses(Uses::Cling);
}

/// Aims the rays around each footprint.
pub(crate) fn aim_rims(packets: &[Gathered], rests: &[Rest], batch: &mut BatchRays) {
    let BatchRays { centres, rims, rim_ends, vantage } = batch;
    rims.rays.clear();
    rim_ends.clear();
    for (index, packet) in packets.iter().enumerate() {
        if packet.settings.uses(Uses::Footprint).any() {
            aim_rim(
                packet,
                &rests[index],
                &centres.rays[index],
                &centres.hits[index],
                vantage,
                &mut rims.rays,
            );
        }
        rim_ends.push(rims.rays.len());
    }
}

/// Step height and reach allow for the rise that the ground at the centre predicts, up to 45°.
/// Otherwise the nose of a long vehicle would pass through the ramp that it is climbing. The step height allows for
/// the plane that the footprint stands on too, which on stairs is steeper than any face.
fn aim_rim(
    packet: &Gathered,
    rest: &Rest,
    centre: &Rayx8,
    hits: &Hitx8,
    vantage: &Vantage,
    rim: &mut Vec<Rayx8>,
) {
    let Gathered { settings, placement, previous, .. } = packet;
    let (up, zero) = (centre.up.as_vec3(), f32x8::ZERO);
    let half = Vec3x8::from_fn(|lane| settings.pattern(lane).half_footprint().extend(0.0));
    let side = |side| placement.model_vector_in_world(side, rest.local).reject_from_normalized(up);
    let (right, back) =
        (side(Vec3x8::new(half.x, zero, zero)), side(Vec3x8::new(zero, zero, half.y)));
    // Over a trench, the ground at the centre says nothing of the ground under the wheels.
    let is_level = hits.found
        & narrow(hits.height).abs().simd_le(centre.step)
        & !are_walls(hits.normal, || vantage.normal(packet), up);
    let normal = hits.normal.replace_where(!hits.found, || up);
    let normal =
        normal.replace_where(!is_level & vantage.is_standing(packet), || vantage.normal(packet));
    let slope = normal / -normal.dot(up);
    let own_slope = vantage.slope(packet, up);

    let lanes = [settings.uses(Uses::Footprint), settings.uses(Uses::Support)];
    for (index, place) in RayPattern::RIM.into_iter().enumerate() {
        let Some(used) = Some(lanes[index / RayPattern::CORNERS]).filter(|lanes| lanes.any())
        else {
            break;
        };
        let offset = right * f32x8::splat(place.x) + back * f32x8::splat(place.y);
        let rise = offset.dot(slope);
        let distance = offset.length();
        // A packet of rays is large, so it is copied once and then edited where it lies.
        let first = rim.len();
        rim.extend_from_slice(core::slice::from_ref(centre));
        let rays = &mut rim[first];
        rays.used = used;
        rays.origin = centre.origin + offset.as_dvec3();
        rays.step = centre.step + rise.max(offset.dot(own_slope)).fast_max(zero).fast_min(distance);
        rays.reach = centre.reach + rise.abs().min(distance);
        rays.radial = Mask::NONE;
        rays.hints = previous.get(|state| state.hints[1 + index % RayPattern::CORNERS]);
    }
}
