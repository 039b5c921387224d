//! Answering the rays of a packet from the triangles that they hit last.

use crate::align::{gather::Gathered, options::Uses};
use crate::ground::{Hitx8, Rayx8};
use crate::simd::*;

/// Tries some `lanes` of each packet of `rays` against its cached triangles. The first has the hint numbered `first`.
#[inline(always)]
pub(crate) fn answer_from_cache(
    packet: &Gathered,
    first: usize,
    lanes: Mask,
    rays: &[Rayx8],
    hits: &mut [Hitx8],
) {
    let Some(caches) = &packet.previous.caches else { return };
    // The corners of a footprint are like its centre in all of these.
    let Some(like) = rays.first() else { return };
    let lanes = lanes & like.uses_hint & !like.smooth & !packet.settings.uses(Uses::Planet);
    if !lanes.any() {
        return;
    }
    let surfaces = packet.previous.surfaces();
    for (hint, (rays, hits)) in (first..).zip(rays.iter().zip(hits)) {
        hits.answer_from(
            each(|lane| caches[lane].get(hint)),
            &surfaces,
            rays,
            lanes,
            packet.placement.up.is_y,
        );
    }
}
