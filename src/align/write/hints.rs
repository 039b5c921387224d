//! Keeping the hints of an entity's rays, and a copy of the triangle of each.

use bevy::prelude::*;

use super::results::Results;
use crate::align::ecs::Rows;
use crate::align::{pattern::RayPattern, probe::PacketRays};
use crate::contact::state::NO_HINT;
use crate::ground::{CachedTriangle, Ground, Hitx8, Rayx8};
use crate::simd::*;

/// Writes the hints of some `lanes`, whose contacts have been written. `row_of` has the row of each lane.
///
/// A triangle is cached when its ray has just come onto it. One that was dropped is cached again only while the
/// ground `is_quiet`, since on ground that keeps changing it would be dropped again in every run.
#[inline(always)]
pub(super) fn write_hints(
    rows: &mut Rows,
    row_of: &[usize; LANES],
    lanes: Mask,
    results: Results,
    ground: &Ground,
    is_quiet: bool,
) {
    let PacketRays { centre, centre_hits, rim, rim_hits, .. } = results.rays;
    for ray in 0..=rim.len().min(RayPattern::CORNERS) {
        let (rays, hits) =
            if ray == 0 { (centre, centre_hits) } else { (&rim[ray - 1], &rim_hits[ray - 1]) };
        for lane in lanes & rays.uses_hint & !hits.from_cache {
            let row = row_of[lane];
            let contact = &mut rows.contacts.values[row];
            let hint = rays.hints[lane];
            let is_new = core::mem::replace(&mut contact.state.hints[ray], hint) != hint;
            let Some(cache) = rows.caches.values.get_mut(row) else { continue };
            if hint != NO_HINT
                && !rays.smooth.test(lane)
                && (is_new || is_quiet && cache.get(ray).is_none())
            {
                let triangle = triangle_of(lane, rays, hits, contact.surface, ground);
                cache.set(ray, triangle.unwrap_or(CachedTriangle::NONE));
            } else if is_new {
                cache.set(ray, CachedTriangle::NONE);
            }
        }
    }
}

/// The triangle that the ray of a lane has hit, if that is on the entity's own `surface`.
#[inline(always)]
fn triangle_of(
    lane: usize,
    rays: &Rayx8,
    hits: &Hitx8,
    surface: Entity,
    ground: &Ground,
) -> Option<CachedTriangle> {
    if !hits.found.test(lane) || hits.surface[lane] != surface || rays.radial.test(lane) {
        return None;
    }
    Some(ground.cache_triangle(ground.surface(surface)?, rays.hints[lane], &rays.at(lane)))
}
