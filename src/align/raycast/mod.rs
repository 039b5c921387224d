//! Stage 5, raycast: what each ray hits.
//!
//! - Needs: the rays of a batch, and the `Ground`.
//! - Gives: their hits. A ray that is cast again from elsewhere, as a clinger's may be, is replaced too.

mod cling;
mod overhead;
mod raycaster;

pub(crate) use raycaster::Raycaster;

use self::{cling::go_round_corners, overhead::pass_under};
use crate::align::probe::{BatchRays, RaysAndHits};
use crate::align::{gather::Gathered, options::Uses, state::RememberedHeights};
use crate::ground::{Ray, Surface};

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
            for lane in settings.active & !motion.was_moved {
                let heights = previous.contacts[lane].state.remembered_heights;
                if let Some(ray) = return_to_added_ground(heights, rays.at(lane), raycaster) {
                    rays.move_to(lane, &ray);
                }
            }
        }
    }
    raycaster.cast_all(centres);
    for ((packet, rays), hits) in packets.iter().zip(&mut centres.rays).zip(&mut centres.hits) {
        for lane in packet.settings.uses(Uses::Cling) & !packet.motion.reuses_hit {
            let (mut ray, mut hit) = (rays.at(lane), hits.at(lane));
            go_round_corners(packet, lane, &mut ray, &mut hit, raycaster);
            rays.move_to(lane, &ray);
            hits.set(lane, hit);
        }
        pass_under(packet, rays, hits, raycaster);
    }
}

/// Casts the rays around each footprint.
pub(crate) fn cast_rims(
    packets: &[Gathered],
    BatchRays { rims, rim_ends, .. }: &mut BatchRays,
    raycaster: &mut Raycaster,
) {
    raycaster.cast_all(rims);
    let mut start = 0;
    for (packet, &end) in packets.iter().zip(&*rim_ends) {
        for index in core::mem::replace(&mut start, end)..end {
            pass_under(packet, &rims.rays[index], &mut rims.hits[index], raycaster);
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
        Some(height + ground.find(&there, &is_new).ok()?.height)
    })?;
    ray.raise(rise);
    Some(ray)
}
