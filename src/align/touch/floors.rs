//! How high a footprint with `Support::Above` or `Support::Below` stands. Its *floor* is the rectangle itself, tilted.

use bevy::prelude::*;

use super::contact::{Tilted, Touch};
use super::walls::{Gap, Site};
use crate::align::probe::{STEEPEST, rise};
use crate::align::{gather::Gathered, options::Uses, pattern::RayPattern, raycast::Raycaster};
use crate::{ground::Ray, settings::Support, simd::*};

/// Lifts each floor until it clears all its hits, or lowers it until no air is left under any of them or its rim.
#[inline(always)]
pub(super) fn touch_with_floors(tilted: &Tilted, raycaster: &mut Raycaster, touch: &mut Touch) {
    let Gathered { settings, placement, .. } = tilted.packet;
    let lanes = settings.uses(Uses::Support) & settings.uses(Uses::Snap) & tilted.plane.found;
    if !lanes.any() {
        return;
    }
    let axis = placement.space.rotation_in_world(tilted.tilt.rotation).up();
    touch.under_foot = lanes.select(lift_by_hits(tilted, axis), f32x8::ZERO);
    for lane in lanes.filter(|lane| settings.each[lane].support == Support::Below) {
        let known = -touch.under_foot.at(lane);
        let air = air_under_rim(tilted, lane, axis.at(lane).into(), known, raycaster);
        touch.under_foot.set(lane, -air);
    }
}

/// The most air under the rim of a floor that is square to an `axis`, if its lift were zero, or else what is `known`.
fn air_under_rim(
    tilted: &Tilted,
    lane: usize,
    axis: Vec3A,
    known: f32,
    raycaster: &mut Raycaster,
) -> f32 {
    let &Tilted { packet, rays, plane, .. } = tilted;
    let ray = Ray { reach: packet.settings.reach().at(lane), ..tilted.ray_on_plane(lane) };
    let up = ray.up.as_vec3a();
    if axis.dot(up) < STEEPEST {
        return known;
    }
    let corners: [_; RayPattern::CORNERS] = core::array::from_fn(|corner| {
        let offset = rays.rim[corner].origin.at(lane) - rays.centre.origin.at(lane);
        let offset = offset.as_vec3a().reject_from_normalized(up);
        offset + up * rise(axis, offset, up)
    });
    let [a, b, c, d] = corners;
    let length = a.distance(b).max(b.distance(c));
    let site = Site { ray: &ray, normal: plane.normal.at(lane).into(), length };

    // A wall that runs into a mound has no air under it, though a ray from inside the mound finds a cave or the sea.
    let is_in_the_open = |gap: &Gap, raycaster: &mut Raycaster| {
        if gap.air <= known + ray.step {
            return true;
        }
        let mut from_higher = site.ray_at(gap.ground.offset);
        from_higher.step += length / 2.0;
        let top = raycaster.cast_one(&from_higher);
        top.is_ok_and(|top| top.height as f32 <= gap.ground.height + ray.step)
    };
    site.most_air([[a, b], [b, c], [c, d], [d, a]].into_iter(), known, raycaster, is_in_the_open)
}

/// The lift at which each floor, which is square to its `axis`, just clears its hits or just reaches down to them.
fn lift_by_hits(&Tilted { packet, rays, plane, .. }: &Tilted, axis: Vec3x8) -> f32x8 {
    let Gathered { settings, placement, .. } = packet;
    let up = placement.up.axis.replace_where(settings.uses(Uses::Cling), || plane.normal);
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
