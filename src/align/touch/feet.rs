//! The ground under a foot that the tilt has swung aside.

use super::contact::{Tilted, Touch};
use crate::align::probe::{RaysAndHits, are_walls};
use crate::align::raycast::{Raycaster, answer_centre};
use crate::align::{gather::Gathered, options::Uses};
use crate::ground::{Packets, Rayx8};
use crate::simd::*;

/// World units. Over a shorter swing, the ground cannot leave its plane by anything that could be seen.
const LEAST_SWING: f32 = 1e-3;

/// Casts a ray under each tilted foot. `feet` is only for its memory.
pub(super) fn touch_with_feet(
    batch: &[Tilted],
    feet: &mut RaysAndHits,
    raycaster: &mut Raycaster,
    touches: &mut [Touch],
) {
    let mut aimed = Packets::new();
    feet.rays.clear();
    for (index, tilted) in batch.iter().enumerate() {
        if let Some(rays) = aim_under_feet(tilted) {
            feet.rays.push(rays);
            aimed.push(index);
        }
    }
    if aimed.is_empty() {
        return;
    }
    feet.clear_hits();
    for ((&index, rays), hits) in aimed.iter().zip(&feet.rays).zip(&mut feet.hits) {
        // Each ray has the hint of the ray through its foot at rest. That is the cached one, unless it has just changed.
        let Tilted { packet, rays: first, .. } = batch[index];
        let lanes = first.centre_hits.from_cache;
        answer_centre(packet, lanes, rays, hits);
    }
    raycaster.cast_unanswered(feet);
    for ((index, rays), hits) in aimed.into_iter().zip(&feet.rays).zip(&feet.hits) {
        let Tilted { packet, plane, .. } = batch[index];
        let touch = &mut touches[index];
        let height = narrow(hits.height);
        // Ground across a sheer drop or rise does not count.
        let is_wall = are_walls(hits.normal, || plane.normal, packet.placement.up.axis);
        let counts = hits.found & height.abs().simd_le(rays.step) & !is_wall;
        touch.under_foot = counts.select(height, touch.under_foot);
        touch.straddles |=
            hits.found & Mask::from_fn(|lane| hits.surface[lane] != plane.surface[lane]);
    }
}

/// Each ray starts where the plane says that the ground is. `None` if no foot has swung aside.
#[inline(always)]
fn aim_under_feet(&Tilted { packet, rays, plane, tilt, .. }: &Tilted) -> Option<Rayx8> {
    let Gathered { settings, placement, .. } = packet;
    let has_own_rays = || settings.uses_any([Uses::Footprint, Uses::Underside, Uses::Cling]);
    let lanes = (placement.has_foot & plane.found).and(|| !has_own_rays());
    if !lanes.any() {
        return None;
    }
    let up = placement.up.axis;
    let run = tilt.swing.reject_from_normalized(up);
    let offset = run - up * (run.dot(plane.normal) / up.dot(plane.normal));
    let used = lanes & run.max_abs_element().simd_gt(LEAST_SWING) & offset.is_finite();
    used.any().then(|| Rayx8 {
        used,
        origin: plane.point + offset.as_dvec3(),
        min_height: -f64x8::INFINITY,
        // The ground may stop sloping as the plane does.
        step: settings.step_height + offset.dot(up).abs(),
        reach: f32x8::INFINITY,
        radial: Mask::NONE,
        ..*rays.centre
    })
}
