//! Putting an entity's place into the space of its surface.

use bevy::{math::DVec3, prelude::*};

use crate::align::{pose::Pose, state::Anchor, support::GroundPlane};
use crate::{ground::Surface, simd::*};

/// The anchor of the entity in a `lane`, and the point of its contact in world space: with no ground, its origin.
#[inline(always)]
pub(super) fn anchor_on(
    surface: Option<&Surface>,
    lane: usize,
    plane: &GroundPlane,
    pose: &Pose,
) -> (Anchor, Vec3) {
    let (origin, parent_rotation) = match &pose.under_parents {
        Some((origin, rotation)) => (origin.at(lane), Some(rotation.at(lane))),
        None => (pose.translation.at(lane).as_dvec3(), None),
    };
    let point = if plane.holds().test(lane) { plane.point.at(lane) } else { origin };
    let place =
        |it: DVec3| surface.map_or(it, |surface| surface.point_in_local_space(it)).as_vec3();
    let (rotation, normal) =
        (surface.map_or(Quat::IDENTITY, |it| it.rotation), plane.normal.at(lane));
    let is_turned = surface.is_some_and(|it| !it.is_only_translated);
    let anchor = Anchor {
        origin: place(origin),
        point: place(point),
        normal: if is_turned { rotation.conjugate() * normal } else { normal },
        surface_rotation: parent_rotation
            .map_or(rotation, |it| it.conjugate() * rotation)
            .to_array(),
    };
    (anchor, point.as_vec3())
}
