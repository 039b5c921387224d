//! Answering the rays of a packet from the triangles that they hit last.

use crate::align::{ecs::RayCache, gather::Gathered, pattern::RayPattern};
use crate::ground::{Hitx8, Rayx8};
use crate::simd::*;

/// Tries the rays of some `lanes` against the triangle that the ray through each foot hit last.
#[inline(always)]
pub(crate) fn answer_centre(packet: &Gathered, lanes: Mask, rays: &Rayx8, hits: &mut Hitx8) {
    let Some(caches) = caches_of(packet, lanes, rays) else { return };
    let triangles = each(|lane| caches[lane].get(0));
    let up_is_y = packet.placement.up.is_y;
    hits.answer_from(triangles, packet.previous.surfaces, rays, lanes, up_is_y);
}

/// Tries the ray at each corner of a footprint against its own triangle.
#[inline(always)]
pub(super) fn answer_corners(packet: &Gathered, rim: &[Rayx8], hits: &mut [Hitx8]) {
    let Some(caches) = rim.first().and_then(|rays| caches_of(packet, Mask::ALL, rays)) else {
        return;
    };
    let corners = each(|lane| caches[lane].corners());
    let surfaces = packet.previous.surfaces;
    for (corner, (rays, hits)) in (0..RayPattern::CORNERS).zip(rim.iter().zip(hits)) {
        let triangles = each(|lane| &corners[lane][corner]);
        hits.answer_from(triangles, surfaces, rays, Mask::ALL, packet.placement.up.is_y);
    }
}

/// `None` if none of the `lanes` can have a triangle.
#[inline(always)]
fn caches_of<'a>(
    packet: &Gathered<'a>,
    lanes: Mask,
    rays: &Rayx8,
) -> Option<&'a [&'a RayCache; LANES]> {
    let lanes = lanes & rays.used & rays.uses_hint & !rays.smooth & !packet.placement.up.radial;
    packet.previous.caches.as_ref().filter(|_| lanes.any())
}
