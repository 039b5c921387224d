//! How high a footprint with `Support::Above` or `Support::Below` stands. Its *floor* is the rectangle itself, tilted.

use super::contact::{Tilted, Touch};
use crate::align::probe::STEEPEST;
use crate::align::{gather::Gathered, options::Uses};
use crate::{settings::Support, simd::*};

/// Lifts each floor until it clears all its hits, or lowers it until it reaches down to all.
#[inline(always)]
pub(super) fn touch_with_floors(tilted: &Tilted, touch: &mut Touch) {
    let settings = &tilted.packet.settings;
    let lanes = settings.uses(Uses::Support) & settings.uses(Uses::Snap) & tilted.plane.found;
    touch.under_foot.set_where(lanes, || lift_by_hits(tilted));
}

fn lift_by_hits(&Tilted { packet, rays, plane, tilt, .. }: &Tilted) -> f32x8 {
    let Gathered { settings, placement, .. } = packet;
    let up = placement.up.axis.replace_where(settings.uses(Uses::Cling), || plane.normal);
    let axis = placement.space.rotation_in_world(tilt.rotation).up();
    let side = settings
        .get::<f32x8>(|settings| if settings.support == Support::Above { 1.0 } else { -1.0 });
    let mut farthest = -f32x8::INFINITY;
    let mut has_hit = Mask::NONE;
    for (rays, hits) in rays.all() {
        let distance = side * (rays.point_at(hits.height) - plane.point).as_vec3().dot(axis);
        farthest = hits.found.select(farthest.max(distance), farthest);
        has_hit |= hits.found;
    }
    has_hit.select(side * farthest / up.dot(axis).fast_max(STEEPEST.into()), f32x8::ZERO)
}
