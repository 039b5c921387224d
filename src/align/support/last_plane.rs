//! When an entity that has been left alone keeps the plane that it had, so that twice is the same as once.

use bevy::{math::DVec3, prelude::*};

use super::plane::GroundPlane;
use crate::align::gather::{Gathered, Move, rounding_at};
use crate::align::options::Uses;
use crate::ground::{Ground, Rayx8};
use crate::{contact::GroundMiss, simd::*};

/// Gives their last plane to the lanes around which nothing has changed, and to those that have found it again
/// with other rounding. Its point, which was stored in `f32`, is put back on the ray.
pub(super) fn keep_last_plane(
    packet: &Gathered,
    rays: &Rayx8,
    ground: &Ground,
    plane: &mut GroundPlane,
) {
    /// Of the parts of a normal that was fitted to rays.
    const ROUNDING: f32 = 1e-5;

    let Gathered { settings, previous, motion, .. } = packet;
    let point = previous.point();
    let normal = previous.normal();
    let clings = settings.uses(Uses::Cling);
    let tolerance =
        motion.tolerance.fast_max(rounding_at(previous.surfaces.offset_of(point).as_vec3()));
    let is_at_anchor = (motion.is_anchored & plane.holds())
        & Mask::from_fn(|lane| plane.surface[lane] == previous.contacts[lane].surface)
        & (plane.point - point).as_vec3().max_abs_element().simd_le(tolerance);
    let is_alike = is_at_anchor & (plane.normal - normal).max_abs_element().simd_le(ROUNDING);

    let is_still = clings & motion.is(Move::Still) & previous.has_rest & !motion.is_edited;
    let holds_on = is_still.filter(|lane| !has_news(packet, lane, ground, plane));
    for lane in holds_on & !previous.had_ground {
        let reason = previous.contacts[lane].miss().unwrap_or(GroundMiss::NothingBelow);
        plane.set_miss(Mask::of(lane) & plane.holds(), reason);
    }

    let lanes = (motion.reuses_hit | is_alike | holds_on & motion.is_anchored) & settings.active;
    plane.point.set_where(lanes, || {
        clings.select(point, rays.point_at((point - rays.origin).dot(rays.up)))
    });
    plane.normal.set_where(lanes, || normal);
    plane.surface.set_each(lanes, |lane| previous.contacts[lane].surface);
    plane.found |= lanes;
    plane.has_surface |= lanes;
    plane.too_steep &= !lanes;
    plane.is_at_anchor = is_at_anchor | lanes;
    plane.is_reused = lanes;
}

/// Whether ground that changes can be why a clinger finds something else. Its ray has turned with its last
/// answer, so it may also find something else where nothing has changed.
fn has_news(
    Gathered { settings, previous, .. }: &Gathered,
    lane: usize,
    ground: &Ground,
    plane: &GroundPlane,
) -> bool {
    let changes_at = |entity: Entity, point: DVec3| {
        let surface = ground.surface(entity);
        surface.is_some_and(|surface| surface.has_moved || ground.changes.is_new_at(surface, point))
    };
    let last = previous.contacts[lane].surface;
    let last_point = previous.point().at(lane);
    let found = plane.found.test(lane).then(|| plane.surface[lane]);
    let finds_changing_ground = found.is_some_and(|found| changes_at(found, plane.point.at(lane)));
    if !previous.had_ground.test(lane) {
        return changes_at(last, last_point) || finds_changing_ground;
    }
    let is_last_unchanged = ground.surface(last).is_some_and(|surface| {
        surface.mark.layers & settings.layers[lane] != 0
            && !ground.changes.is_new_at(surface, last_point)
    });
    !is_last_unchanged || found != Some(last) && finds_changing_ground
}
