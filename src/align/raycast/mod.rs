//! Stage 5, raycast: what each ray hits.
//!
//! - Needs: the rays of a batch, and the `Ground`.
//! - Gives: their hits. A ray that is cast again from elsewhere, as a clinger's may be, is replaced too.

mod cling;
mod from_cache;
mod left_alone;
mod overhead;
mod raycaster;

pub(crate) use from_cache::answer_centre;
pub(crate) use raycaster::Raycaster;

use self::from_cache::answer_corners;
use self::{cling::go_round_corners, left_alone::stay_under_old_ground, overhead::pass_under};
use crate::align::probe::{BatchRays, RaysAndHits, rise_of_ground};
use crate::ground::{Hitx8, Ray, Rayx8, Surface};
use crate::simd::*;
use crate::{
    align::{gather::Gathered, options::Uses},
    contact::state::RememberedHeights,
};

/// Casts the ray through each foot.
pub(crate) fn cast_centres(
    packets: &[Gathered],
    centres: &mut RaysAndHits,
    raycaster: &mut Raycaster,
) {
    if raycaster.ground.changes.any_added() {
        for (Gathered { settings, previous, motion, .. }, rays) in
            packets.iter().zip(&mut centres.rays)
        {
            for lane in settings.active & !motion.was_moved() {
                let heights = previous.contacts[lane].state.remembered_heights;
                if let Some(ray) = return_to_added_ground(heights, rays.at(lane), raycaster) {
                    rays.move_to(lane, &ray);
                }
            }
        }
    }
    centres.clear_hits();
    for ((packet, rays), hits) in packets.iter().zip(&centres.rays).zip(&mut centres.hits) {
        answer_centre(packet, Mask::ALL, rays, hits);
    }
    raycaster.cast_unanswered(centres);
    for ((packet, rays), hits) in packets.iter().zip(&mut centres.rays).zip(&mut centres.hits) {
        leave_ground_that_has_gone(packet, rays, hits, raycaster);
        stay_under_old_ground(packet, rays, hits, raycaster);
        for lane in packet.settings.uses(Uses::Cling) & !packet.stillness.keeps_plane {
            let (mut ray, mut hit) = (rays.at(lane), hits.at(lane));
            go_round_corners(packet, lane, &mut ray, &mut hit, raycaster);
            rays.move_to(lane, &ray);
            hits.set(lane, hit);
        }
        pass_under(packet, rays, rays, hits, raycaster);
    }
}

/// Casts the rays around each footprint.
pub(crate) fn cast_rims(
    packets: &[Gathered],
    BatchRays { centres, rims, rim_ends, .. }: &mut BatchRays,
    raycaster: &mut Raycaster,
) {
    if rims.rays.is_empty() {
        return rims.hits.clear();
    }
    rims.clear_hits();
    let mut start = 0;
    for (packet, &end) in packets.iter().zip(&*rim_ends) {
        answer_corners(packet, &rims.rays[start..end], &mut rims.hits[start..end]);
        start = end;
    }
    raycaster.cast_unanswered(rims);
    let mut start = 0;
    for ((packet, centre), &end) in packets.iter().zip(&centres.rays).zip(&*rim_ends) {
        for index in core::mem::replace(&mut start, end)..end {
            pass_under(packet, centre, &rims.rays[index], &mut rims.hits[index], raycaster);
        }
    }
}

/// Casts a ray again from where the entity is, if it was raised with ground that is no longer under it.
fn leave_ground_that_has_gone(
    packet: &Gathered,
    rays: &mut Rayx8,
    hits: &mut Hitx8,
    raycaster: &mut Raycaster,
) {
    if !packet.motion.ground_has_moved.any() {
        return;
    }
    let rise = rise_of_ground(packet);
    for lane in rise.simd_gt(0.0) {
        let (mut ray, last) = (rays.at(lane), packet.previous.contacts[lane].surface);
        // A lift may be several meshes, or have something on it that rises too.
        let has_risen = hits.at(lane).is_ok_and(|hit| {
            let moves = raycaster.ground.surface(hit.surface).is_some_and(|it| it.has_changed);
            hit.surface == last || moves && hit.height.abs() <= ray.highest_step()
        });
        if !has_risen && raycaster.ground.find(&ray, &|it| it.entity == last).is_err() {
            ray.raise(-f64::from(rise.at(lane)));
            rays.move_to(lane, &ray);
            hits.set(lane, raycaster.cast_one(&ray));
        }
    }
}

/// The ray, moved onto ground that has just been added within a step of one of the `heights`.
fn return_to_added_ground(
    heights: RememberedHeights,
    mut ray: Ray,
    raycaster: &mut Raycaster,
) -> Option<Ray> {
    let Raycaster { ground, filter, ray_count, .. } = raycaster;
    let is_new = |it: &Surface| ground.changes.was_added(it.entity) && filter(it);
    let rise = heights.iter().map(f64::from).find_map(|height| {
        let mut there = Ray { reach: ray.step, ..ray };
        there.raise(height);
        *ray_count += 1;
        let hit = ground.find(&there, &is_new).ok()?;
        ground.is_new_at(hit.surface, there.point_at(hit.height)).then_some(height + hit.height)
    })?;
    ray.raise(rise);
    Some(ray)
}
