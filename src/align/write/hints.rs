//! Keeping the hints of an entity's rays, and a copy of the triangle of each.

use super::results::Results;
use crate::align::ecs::{PacketRows, Rows};
use crate::align::{pattern::RayPattern, probe::PacketRays};
use crate::contact::state::NO_HINT;
use crate::ground::{CachedTriangle, Surface, SurfaceFrames, TriangleCopier};
use crate::simd::*;

/// Writes the hints of some `lanes`, whose contacts are now on these `surfaces`.
///
/// A triangle is cached when its ray has just come onto it. One that was dropped is cached again only while the
/// ground `is_quiet`, since on ground that keeps changing it would be dropped again in every run.
#[inline(always)]
pub(super) fn write_hints<'a>(
    rows: &mut Rows,
    packet: &PacketRows,
    lanes: Mask,
    results: Results,
    surfaces: &SurfaceFrames<'a>,
    copier: &mut TriangleCopier<'a>,
    is_quiet: bool,
) {
    let PacketRays { centre, centre_hits, rim, rim_hits, .. } = results.rays;
    // A smooth normal needs more than the corners, and on a planet no two rays are parallel.
    let may_cache = !centre.smooth & !results.pose.is_on_planet;
    for ray in 0..=rim.len().min(RayPattern::CORNERS) {
        let (rays, hits) =
            if ray == 0 { (centre, centre_hits) } else { (&rim[ray - 1], &rim_hits[ray - 1]) };
        for lane in lanes & rays.uses_hint & !hits.from_cache {
            let row = packet.row_of[lane];
            let contact = &mut rows.contacts.values[row];
            let hint = rays.hints[lane];
            let is_new = core::mem::replace(&mut contact.state.hints[ray], hint) != hint;
            if may_cache.test(lane)
                && let Some(cache) = rows.caches.values.get_mut(row)
                && (is_new || is_quiet && hint != NO_HINT && cache.get(ray).is_none())
            {
                let is_hit = |surface: &&Surface| {
                    hits.found.test(lane) && hits.surface[lane] == surface.entity
                };
                let own_surface = surfaces.each[lane].filter(is_hit);
                let triangle = own_surface.and_then(|surface| copier.copy(surface, rays, lane));
                cache.set(ray, triangle.unwrap_or(CachedTriangle::NONE));
            }
        }
    }
}
