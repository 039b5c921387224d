//! How high a footprint with `Support::Above` or `Support::Below` stands. Its *floor* is the rectangle itself, tilted.

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::contact::{Tilted, Touch};
use super::walls::{Gap, Site};
use crate::align::probe::{STEEPEST, rise};
use crate::align::support::Sample;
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
        if let Some(air) = air_under_floor(tilted, lane, axis.at(lane).into(), raycaster) {
            touch.under_foot.set(lane, -air);
        }
    }
}

/// The most air under the rays and the rim of a floor that is square to an `axis`, if its lift were zero. `None` if
/// the floor is on its edge, or all its hits are in cracks.
fn air_under_floor(
    tilted: &Tilted,
    lane: usize,
    axis: Vec3A,
    raycaster: &mut Raycaster,
) -> Option<f32> {
    let &Tilted { packet, rays, plane, .. } = tilted;
    let ray = Ray { reach: packet.settings.reach().at(lane), ..tilted.ray_on_plane(lane) };
    let up = ray.up.as_vec3a();
    if axis.dot(up) < STEEPEST {
        return None;
    }
    let corners: [_; RayPattern::CORNERS] = core::array::from_fn(|corner| {
        let offset = rays.rim[corner].origin.at(lane) - rays.centre.origin.at(lane);
        let offset = offset.as_vec3a().reject_from_normalized(up);
        offset + up * rise(axis, offset, up)
    });
    let [a, b, c, d] = corners;
    let length = a.distance(b).max(b.distance(c));
    let site = Site { ray: &ray, normal: plane.normal.at(lane).into(), length };

    let known = air_at_hits(tilted, lane, axis, &site, raycaster)?;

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
    let walls = [[a, b], [b, c], [c, d], [d, a]];
    Some(site.most_air(walls.into_iter(), known, raycaster, is_in_the_open))
}

/// The most air over any hit of a floor's own rays that is not in a crack.
fn air_at_hits(
    tilted: &Tilted,
    lane: usize,
    axis: Vec3A,
    site: &Site,
    raycaster: &mut Raycaster,
) -> Option<f32> {
    let up = site.ray.up.as_vec3a();
    let mut samples = ArrayVec::<_, { 1 + RayPattern::RIM.len() }>::new();
    for (rays, hits) in tilted.rays.all() {
        let Ok(hit) = hits.at(lane) else { continue };
        let point = (rays.at(lane).point_at(hit.height) - site.ray.origin).as_vec3a();
        let offset = point.reject_from_normalized(up);
        samples.push(Sample {
            offset,
            height: point.dot(up),
            ..Sample::of_plane(hit.normal, hit.surface)
        });
    }
    let air = |sample: &Sample| rise(axis, sample.offset, up) - sample.height;
    samples.sort_unstable_by(|a, b| air(b).total_cmp(&air(a)));
    samples.iter().find(|sample| !site.is_in_crack(sample, raycaster)).map(air)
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
