//! The one hit that the rays of a footprint amount to.

use super::levels::{Arrival, Levels, Samples};
use super::plane_fit::{Sample, Under, fit_plane};
use crate::align::gather::Gathered;
use crate::align::probe::{PacketRays, are_walls};
use crate::align::{options::Uses, pattern::RayPattern, raycast::Raycaster};
use crate::ground::{Hitx8, RayResult};
use crate::simd::*;

/// A footprint whose area is less than this share of the square on its half diagonal is a line.
const THINNEST: f32 = 1e-3;

/// The ground under one corner of each footprint.
#[derive(Clone, Copy, Default)]
struct Corner {
    /// From the centre, across up.
    offset: Vec3x8,
    /// From the centre's hit, so that `f32` serves however far down the ground is.
    height: f32x8,
}

/// The hits at the centre, with the hit of each footprint replaced by its fitted plane.
///
/// Most footprints have every ray on one slope. Their least-squares plane is the one along both diagonals.
pub(super) fn fit_footprints(
    packet: &Gathered,
    rays: PacketRays,
    raycaster: &mut Raycaster,
) -> Hitx8 {
    let Gathered { settings, stillness, .. } = packet;
    let middle = rays.centre_hits;
    let up = rays.centre.up.as_vec3();
    let slope = middle.normal / middle.normal.dot(up);
    let mut is_even = settings.uses(Uses::Footprint) & middle.found;
    let mut corners = [Corner::default(); RayPattern::CORNERS];
    for (index, (rim, hits)) in rays.rim.iter().zip(rays.rim_hits).enumerate() {
        let offset = (rim.origin - rays.centre.origin).as_vec3();
        let height = narrow(hits.height - middle.height);
        let is_in_plane = (height + offset.dot(slope)).abs().simd_le(settings.step_height);
        is_even &= !rim.used
            | hits.found
                & is_in_plane
                & !are_walls(hits.normal, || middle.normal, up)
                & !are_walls(middle.normal, || hits.normal, up);
        if let Some(corner) = corners.get_mut(index) {
            *corner = Corner { offset, height };
        }
    }
    let [a, b, c, d] = corners;
    let diagonal =
        |from: Corner, to: Corner| to.offset - from.offset + up * (to.height - from.height);
    let normal = diagonal(a, c).cross(diagonal(b, d));
    let area = normal.dot(up);
    is_even &= area.abs().simd_gt(THINNEST * a.offset.length_squared());

    let mut fitted = *middle;
    fitted.normal.set_where(is_even, || (normal / area).normalize_or(|| up));
    fitted.height.set_where(is_even, || {
        middle.height + widen((a.height + b.height + c.height + d.height) * 0.25)
    });
    for lane in settings.uses(Uses::Footprint) & !is_even & !stillness.keeps_plane {
        fitted.set(lane, fit_uneven(packet, lane, rays, raycaster));
    }
    fitted
}

/// For a footprint at a ledge, on stairs, or with no area.
fn fit_uneven(
    packet: &Gathered,
    lane: usize,
    rays: PacketRays,
    raycaster: &mut Raycaster,
) -> RayResult {
    let centre = rays.centre.at(lane);
    let first_hit = rays.all().find_map(|(_, hits)| hits.at(lane).ok());
    let base = first_hit.ok_or(rays.centre_hits.miss[lane])?.height;
    let mut samples = Samples::new();
    for (index, (ray, hits)) in rays.all().enumerate() {
        let Ok(hit) = hits.at(lane) else { continue };
        let offset = (ray.origin.at(lane) - centre.origin).as_vec3a();
        let is_corner = (1..=RayPattern::CORNERS).contains(&index);
        let under = if is_corner { Under::Corner } else { Under::Middle };
        samples.push(Sample::new(hit, base, offset, under));
    }

    let levels = Levels::new(packet, lane, &centre, base);
    levels.keep_one(&mut samples, Arrival::of(packet, rays.vantage, lane), raycaster);
    Ok(fit_plane(&samples, levels.up).as_hit(base, samples[0].surface))
}
