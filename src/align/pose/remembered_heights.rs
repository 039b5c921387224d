//! Keeping the [`RememberedHeights`] up to date.

use crate::align::support::GroundPlane;
use crate::simd::*;
use crate::{
    align::{gather::Gathered, options::Uses},
    contact::state::RememberedHeights,
};

/// The heights to remember after an alignment that found this `plane`, a `rise` above the last one.
#[inline(always)]
pub(crate) fn remember_heights(
    packet: &Gathered,
    plane: &GroundPlane,
    rise: &f32x8,
) -> [RememberedHeights; LANES] {
    let Gathered { settings, previous, .. } = packet;
    let placed = previous.get::<f32x8>(|it| it.remembered_heights.placed);
    let had_none = placed
        .fast_min(previous.get(|it| it.remembered_heights.stood))
        .simd_eq(RememberedHeights::NONE);
    let needs_none = had_none & plane.found & rise.abs().simd_le(settings.step_height);
    let mut heights = [RememberedHeights::default(); LANES];
    heights.set_each(
        settings.uses(Uses::Snap) & !settings.uses(Uses::Floor) & !needs_none,
        |lane| {
            remember_one(
                packet,
                lane,
                plane,
                if plane.found.test(lane) { rise.at(lane) } else { 0.0 },
            )
        },
    );
    heights
}

fn remember_one(
    Gathered { settings, previous, motion, .. }: &Gathered,
    lane: usize,
    plane: &GroundPlane,
    rise: f32,
) -> RememberedHeights {
    const NONE: f32 = RememberedHeights::NONE;

    let (contact, found) = (previous.contacts[lane], plane.found.test(lane));
    let RememberedHeights { mut placed, mut stood } = contact.state.remembered_heights;
    if motion.was_moved().test(lane) {
        (placed, stood) = (0.0, NONE);
    } else if contact.is_hit()
        && stood == NONE
        && !(found && plane.surface[lane] == contact.surface)
    {
        stood = 0.0;
    }
    let (placed, stood) = (placed - rise, stood - rise);
    let is_reached = |height: f32| found && height.abs() <= settings.step_height.at(lane);
    match (is_reached(placed), is_reached(stood)) {
        (true, _) => RememberedHeights::default(),
        (_, true) => RememberedHeights { placed, stood: NONE },
        _ => RememberedHeights { placed, stood },
    }
}
