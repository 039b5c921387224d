//! The one hit that the rays of a footprint amount to.

use super::levels::{Levels, Samples};
use super::plane_fit::{Sample, THINNEST, fit_plane};
use crate::align::gather::Gathered;
use crate::align::probe::{PacketRays, are_walls};
use crate::align::{options::Uses, pattern::RayPattern, raycast::Raycaster};
use crate::ground::{Hit, Hitx8, RayResult, Rayx8};
use crate::simd::*;

/// The hits at the centre, with the hit of each footprint replaced by its fitted plane.
///
/// Most footprints have every ray on one slope. Their least-squares plane is the one along both diagonals.
pub(crate) fn fit_footprints(
    gathered @ Gathered { settings, motion, .. }: &Gathered,
    packet: PacketRays,
    raycaster: &mut Raycaster,
) -> Hitx8 {
    let PacketRays { centre, centre_hits: first, .. } = packet;
    let up = centre.up.as_vec3();
    let slope = first.normal / first.normal.dot(up);
    let mut even = settings.uses(Uses::Footprint) & first.found;
    let mut corners = [(Vec3x8::default(), f32x8::ZERO); RayPattern::CORNERS];
    for (index, (rays, hits)) in packet.rim.iter().zip(packet.rim_hits).enumerate() {
        // Heights are taken from the centre's, so that `f32` serves however far down the ground is.
        let (offset, height) =
            ((rays.origin - centre.origin).as_vec3(), narrow(hits.height - first.height));
        let is_in_plane = (height + offset.dot(slope)).abs().simd_le(settings.step_height);
        even &= !rays.used
            | hits.found
                & is_in_plane
                & !are_walls(hits.normal, || first.normal, up)
                & !are_walls(first.normal, || hits.normal, up);
        if let Some(corner) = corners.get_mut(index) {
            *corner = (offset, height);
        }
    }
    let [a, b, c, d] = corners;
    let normal = (c.0 - a.0 + up * (c.1 - a.1)).cross(d.0 - b.0 + up * (d.1 - b.1));
    let area = normal.dot(up);
    even &= area.abs().simd_gt(THINNEST * a.0.length_squared());

    let mut fitted = *first;
    fitted.normal.set_where(even, || (normal / area).normalize_or(|| up));
    fitted.height.set_where(even, || first.height + widen((a.1 + b.1 + c.1 + d.1) * 0.25));
    for lane in settings.uses(Uses::Footprint) & !even & !motion.reuses_hit {
        fitted.set(lane, fit_uneven(gathered, lane, packet, raycaster));
    }
    fitted
}

/// For a footprint at a ledge, on stairs, or with no area.
fn fit_uneven(
    gathered: &Gathered,
    lane: usize,
    packet: PacketRays,
    raycaster: &mut Raycaster,
) -> RayResult {
    let ray = packet.centre.at(lane);
    let first = packet.all().find_map(|(_, hits)| hits.at(lane).ok());
    let base = first.ok_or(packet.centre_hits.miss[lane])?.height;
    let sample = |(index, (rays, hits)): (usize, (&Rayx8, &Hitx8))| {
        let Hit { surface, height, normal, .. } = hits.at(lane).ok()?;
        let (offset, height) =
            ((rays.origin.at(lane) - ray.origin).as_vec3a(), (height - base) as f32);
        let is_corner = (1..=RayPattern::CORNERS).contains(&index);
        Some(Sample { offset, height, normal, surface, is_corner, ray: index })
    };
    let mut samples: Samples = packet.all().enumerate().filter_map(sample).collect();

    let levels = Levels::new(gathered, lane, &ray, base);
    levels.keep_one(&mut samples, raycaster);
    let (height, normal) = fit_plane(&samples, levels.up);
    Ok(Hit { surface: samples[0].surface, height: base + f64::from(height), normal, upward: true })
}
