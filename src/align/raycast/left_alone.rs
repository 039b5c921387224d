//! An entity that has been left alone does not climb onto ground that was over it all along.
//!
//! Where boulders overlap, the ground that an entity has stepped up to can have more ground within a step above it.
//! Nothing has happened to make the entity take that second step, so it must not take it when it is woken.

use bevy::math::DVec3;

use super::raycaster::Raycaster;
use crate::align::gather::Gathered;
use crate::align::{options::Uses, probe::can_look_again};
use crate::ground::{Ground, Hit, Hitx8, Ray, Rayx8};
use crate::simd::*;

/// In roundings of the ray. An anchor has been through the space of its surface and back.
const SAME_PLACE: f64 = 8.0;

/// Replaces each hit on such ground with the ground that the entity stands on.
///
/// Unless it clings, a footprint or a model that lies needs none of this: it looks until its answer stays the same.
#[inline(always)]
pub(super) fn stay_under_old_ground(
    packet: &Gathered,
    rays: &Rayx8,
    hits: &mut Hitx8,
    raycaster: &mut Raycaster,
) {
    let Gathered { settings, previous, stillness, .. } = packet;
    let is_left_alone = stillness.is_left_alone & previous.had_ground & !stillness.keeps_plane;
    let would_climb = is_left_alone.and(|| {
        settings.uses(Uses::Snap)
            & !can_look_again(settings)
            & hits.found
            & narrow(hits.height).simd_gt(rays.tolerance)
    });
    for lane in would_climb {
        let Ok(higher) = hits.at(lane) else { continue };
        if let Some(own) = own_ground_under(&higher, packet, lane, &rays.at(lane), raycaster) {
            hits.set(lane, Ok(own));
        }
    }
}

/// The ground that an entity stood on, if that is still under it and the `higher` ground is no news.
#[cold]
fn own_ground_under(
    higher: &Hit,
    packet: &Gathered,
    lane: usize,
    ray: &Ray,
    raycaster: &mut Raycaster,
) -> Option<Hit> {
    let tolerance = SAME_PLACE * ray.rounding();
    let to_anchor = packet.previous.point().at(lane) - ray.origin;
    let anchor = to_anchor.dot(ray.up);
    let is_over_anchor = to_anchor.reject_from_normalized(ray.up).length() <= tolerance
        && higher.height > anchor + tolerance;
    if !is_over_anchor || raycaster.ground.is_new_at(higher.surface, ray.point_at(higher.height)) {
        return None;
    }
    // The higher ground is news if it has only now come over the entity, or within a step of it.
    let approach = approach_to(higher, packet, lane, ray, raycaster.ground)?;
    let was_over_anchor = approach.reject_from_normalized(ray.up).length() <= tolerance;
    let was_within_step = higher.height - anchor + approach.dot(ray.up) <= ray.highest_step();
    if !was_over_anchor || !was_within_step {
        return None;
    }
    let own = raycaster.cast_one(&Ray { step: (anchor + tolerance) as f32, ..*ray }).ok()?;
    ((own.height - anchor).abs() <= tolerance).then_some(own)
}

/// How far an entity's own ground has taken it against the `higher` ground since its last alignment. `None` if the
/// higher ground has moved by itself, or may have.
fn approach_to(
    higher: &Hit,
    packet: &Gathered,
    lane: usize,
    ray: &Ray,
    ground: &Ground,
) -> Option<DVec3> {
    let Gathered { previous, .. } = packet;
    let contact = previous.contacts[lane];
    let by_edit = previous.moved_by_edit.at(lane).as_dvec3();
    if let Some(&of_higher) = ground.changes.moved.get(&higher.surface) {
        // Both may have moved alike, as in a shift of the origin.
        let of_own = (*ground.changes.moved.get(&contact.surface)?)?;
        let apart = of_own.transform_point3(ray.origin) - of_higher?.transform_point3(ray.origin);
        return (apart.length() <= SAME_PLACE * ray.rounding()).then_some(by_edit);
    }
    if higher.surface == contact.surface {
        return Some(by_edit);
    }
    // A restored contact is older than the last run, so any ground that ever changes may have done so since.
    let is_out_of_date = previous.was_restored.test(lane) || ground.changes.is_incomplete;
    if is_out_of_date && ground.surface(higher.surface)?.has_changed {
        return None;
    }
    Some(previous.point().at(lane) - contact.point.as_dvec3())
}
