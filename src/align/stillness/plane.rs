//! When an entity that has been left alone keeps the plane that it had.

use bevy::{math::DVec3, prelude::*};

use crate::align::gather::{Gathered, rounding_at};
use crate::align::options::Uses;
use crate::align::support::plane::GroundPlane;
use crate::ground::{Ground, Rayx8};
use crate::{contact::GroundMiss, simd::*};

/// Gives their last plane to the lanes that keep it unseen, and to those that have found it again with other rounding.
#[inline(always)]
pub(crate) fn keep_last_plane(
    packet: &Gathered,
    rays: &Rayx8,
    ground: &Ground,
    plane: &mut GroundPlane,
) {
    let Gathered { settings, stillness, .. } = packet;
    plane.is_at_anchor = Mask::NONE;
    plane.is_kept = Mask::NONE;
    if ((stillness.is_anchored | settings.uses(Uses::Cling)) & settings.active).any() {
        compare_with_last(packet, rays, ground, plane);
    }
}

fn compare_with_last(packet: &Gathered, rays: &Rayx8, ground: &Ground, plane: &mut GroundPlane) {
    /// Of the parts of a normal that was fitted to rays.
    const ROUNDING: f32 = 1e-5;
    /// As a share of the tolerance. The rest is room for the rounding of the stored point, which the next run must not
    /// take for a slip of the ground.
    const NEAR_ANCHOR: f32 = 0.75;

    let Gathered { settings, previous, motion, stillness, .. } = packet;
    let point = previous.point();
    let normal = previous.normal();
    let rounding = rounding_at(previous.surfaces.offset_of(point).as_vec3());
    let tolerance = NEAR_ANCHOR * motion.tolerance.fast_max(rounding);
    let is_at_anchor = (stillness.is_anchored & plane.holds())
        & !previous.surfaces.differ_from(&plane.surface)
        & (plane.point - point).as_vec3().max_abs_element().simd_le(tolerance);
    let is_found_again = is_at_anchor & (plane.normal - normal).max_abs_element().simd_le(ROUNDING);
    let holds_on = hold_on_to_last_answer(packet, ground, plane) & stillness.is_anchored;

    let lanes = (stillness.keeps_plane | is_found_again | holds_on) & settings.active;
    // The point was stored in `f32`, so it is put back on the ray. A clinger's ray has turned, and need not meet it.
    plane.point.set_where(lanes, || {
        let on_ray = rays.point_at((point - rays.origin).dot(rays.up));
        settings.uses(Uses::Cling).select(point, on_ray)
    });
    plane.normal.set_where(lanes, || normal);
    plane.surface.set_each(lanes, |lane| previous.contacts[lane].surface);
    plane.found |= lanes;
    plane.has_surface |= lanes;
    plane.too_steep &= !lanes;
    // An edit of the ground has left the old anchor behind.
    plane.is_at_anchor = (is_at_anchor | lanes) & previous.moved_by_edit.simd_eq(default());
    plane.is_kept = lanes;
}

/// The clingers that have been left alone, and have no news of their ground. Those that had none are given their miss
/// again.
fn hold_on_to_last_answer(packet: &Gathered, ground: &Ground, plane: &mut GroundPlane) -> Mask {
    let Gathered { settings, previous, stillness, .. } = packet;
    let clingers = settings.uses(Uses::Cling) & stillness.is_left_alone & previous.has_rest;
    let lanes = clingers.filter(|lane| !has_news(packet, lane, ground, plane));
    for lane in lanes & !previous.had_ground {
        let reason = previous.contacts[lane].miss().unwrap_or(GroundMiss::NothingBelow);
        plane.set_miss(Mask::of(lane) & plane.holds(), reason);
    }
    lanes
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
