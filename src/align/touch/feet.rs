//! The ground under a foot that the tilt has swung aside.

use super::lifts::Touch;
use crate::align::probe::{RaysAndHits, are_walls};
use crate::align::{gather::Gathered, options::Uses, raycast::Raycaster};
use crate::align::{rest::Rest, support::GroundPlane, tilt::Tilt};
use crate::{ground::Rayx8, simd::*};

/// World units. Over a shorter swing, the ground cannot leave its plane by anything that could be seen.
const LEAST_SWING: f32 = 1e-3;

/// Casts a ray under each tilted foot, from where the plane says that the ground is. `feet` is only for its memory.
pub(crate) fn touch_with_feet(
    packets: &[Gathered],
    (rests, tilts, centres): (&[Rest], &[Tilt], &[Rayx8]),
    planes: &mut [GroundPlane],
    touches: &mut [Touch],
    feet: &mut RaysAndHits,
    raycaster: &mut Raycaster,
) {
    let mut aimed = crate::ground::Packets::new();
    feet.rays.clear();
    for (index, Gathered { settings, placement, .. }) in packets.iter().enumerate() {
        let (plane, centre) = (&planes[index], &centres[index]);
        let has_own_rays = || {
            settings.uses(Uses::Footprint)
                | settings.uses(Uses::Underside)
                | settings.uses(Uses::Cling)
        };
        let lanes = (placement.has_foot & plane.found).and(|| !has_own_rays());
        if !lanes.any() {
            continue;
        }
        let swing = tilts[index].rotation * placement.foot - rests[index].local * placement.foot;
        let up = placement.up.axis;
        let run = placement.space.vector_in_world(swing).reject_from_normalized(up);
        let offset = run - up * (run.dot(plane.normal) / up.dot(plane.normal));
        let used = lanes & run.max_abs_element().simd_gt(LEAST_SWING) & offset.is_finite();
        if used.any() {
            // The ground may stop sloping as the plane does.
            let step = settings.step_height + offset.dot(up).abs();
            let origin = plane.point + offset.as_dvec3();
            let min_height = -f64x8::INFINITY;
            let (reach, radial) = (f32x8::INFINITY, Mask::NONE);
            feet.rays.push(Rayx8 { used, origin, min_height, step, reach, radial, ..*centre });
            aimed.push(index);
        }
    }
    if aimed.is_empty() {
        return;
    }
    raycaster.cast_all(feet);
    for ((index, rays), hits) in aimed.into_iter().zip(&feet.rays).zip(&feet.hits) {
        let (plane, height) = (&mut planes[index], narrow(hits.height));
        // Ground across a sheer drop or rise does not count.
        let is_wall = are_walls(hits.normal, || plane.normal, packets[index].placement.up.axis);
        let counts = hits.found & height.abs().simd_le(rays.step) & !is_wall;
        touches[index].under_foot = counts.select(height, f32x8::ZERO);
        plane.straddles |= hits.found & Mask::from_fn(|it| hits.surface[it] != plane.surface[it]);
    }
}
