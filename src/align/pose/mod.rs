//! Stage 9, pose: the height, and with it all that the components are to become.
//!
//! - Needs: the `Rest`, `GroundPlane`, `Tilt` and `Touch`.
//! - Gives: a [`Pose`].

mod height;
mod remembered_heights;

use bevy::math::Quat;

use self::{height::solve_height, remembered_heights::remember_heights};
use crate::align::gather::{Gathered, Move};
use crate::align::options::Uses;
use crate::align::stillness::pose::{keeps_everything, keeps_pose};
use crate::align::touch::{Tilted, Touch};
use crate::contact::state::{PackedDirection, RememberedHeights};
use crate::simd::*;

/// What the components of a packet are to become.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    pub translation: Vec3x8,
    pub rotation: Quatx8,
    /// The two parts of the `RestRotation`.
    pub rest: Quatx8,
    pub applied: Quatx8,
    /// The lanes in which nothing has changed, and so nothing is written.
    pub is_idle: Mask,
    /// The lanes whose pose is not finite, and must not be written.
    pub has_overflowed: Mask,
    /// The lanes whose easing has arrived.
    pub settled: Mask,
    /// The lanes that had ground before, those that are on a planet, and those that have `once`.
    pub had_ground: Mask,
    pub is_on_planet: Mask,
    pub is_once: Mask,
    /// The squared distance from up to the ground's normal.
    pub chord_squared: f32x8,
    // The fields from here on go into the `State`.
    /// The point of the contact, in world space and in the parent's. With no ground, it is the entity's origin.
    pub point: DVec3x8,
    pub point_in_parent: Vec3x8,
    pub parent_rotations: Option<[Quat; LANES]>,
    pub is_teleported: Mask,
    /// The lanes whose rays may have met more than one surface.
    pub straddles: Mask,
    pub placed: Vec3x8,
    pub tops: [PackedDirection; LANES],
    pub sink_depth: f32x8,
    pub step_lag: f32x8,
    pub remembered_heights: [RememberedHeights; LANES],
}

pub(crate) fn solve_pose(tilted: &Tilted, touch: &Touch, seconds: f32, pose: &mut Pose) {
    let &Tilted { packet, rest, plane, tilt, .. } = tilted;
    let Gathered { settings, placement, previous, motion, .. } = packet;
    let height = solve_height(tilted, touch, seconds);
    (pose.translation, pose.rotation) = (height.translation, tilt.rotation);
    // With no ground, an entity keeps its rotation and its rest.
    let held = !plane.holds() & !settings.uses(Uses::UprightOnMiss);
    let is_unchanged =
        keeps_pose(packet, plane, &pose.translation, &pose.rotation) & !held & !tilt.is_easing;
    pose.translation.set_where(is_unchanged, || placement.local.translation);
    pose.rotation.set_where(held | is_unchanged, || placement.local.written_rotation);
    (pose.rest, pose.applied) = (rest.stored, pose.rotation);
    pose.rest.set_where(held, || previous.rest);
    pose.applied.set_where(held, || previous.applied);
    // A child that restarted and found no ground is held where it lay, unless it is free to be in the air.
    pose.translation
        .set_where(!plane.found & !motion.is(Move::Rode) & !settings.uses(Uses::Floor), || {
            placement.local.written_translation
        });
    pose.settled = (held | !tilt.is_easing) & height.step_lag.simd_eq(0.0);
    pose.chord_squared = (plane.normal - placement.up.axis).length_squared();

    let space = &placement.space;
    pose.point = plane.point;
    pose.point.set_where(!plane.holds(), || space.point_in_world(pose.translation));
    pose.point_in_parent = pose.point.as_vec3();
    pose.parent_rotations = None;
    if let Some(rotation) = space.parent_rotation() {
        pose.parent_rotations = Some(rotation.to_array());
        let mut from_origin = pose.point - placement.position;
        space.put_in_parent(&mut from_origin);
        pose.point_in_parent = (placement.local.translation.as_dvec3() + from_origin).as_vec3();
    }
    pose.is_idle = keeps_everything(packet, plane, is_unchanged & pose.settled);
    pose.had_ground = previous.had_ground;
    pose.is_on_planet = settings.uses(Uses::Planet);
    pose.is_once = settings.uses(Uses::Once);
    pose.is_teleported = motion.is(Move::Teleported);
    pose.straddles = plane.straddles | touch.straddles;
    (pose.placed, pose.tops) = (motion.placed, placement.tops);
    pose.remembered_heights = remember_heights(packet, plane, &height.rise);
    (pose.sink_depth, pose.step_lag) = (-height.lift - height.step_lag, height.step_lag);
    // An entity that snaps and has no ground keeps the depth and the lag that it had.
    let kept = |last| settings.uses(Uses::Snap).select(last, f32x8::ZERO);
    pose.sink_depth.set_where(!height.snapped, || kept(previous.get(|it| it.sink_depth)));
    pose.step_lag.set_where(!height.snapped, || kept(previous.get(|it| it.step_lag)));
    // A teleport into the air leaves no step to ease on landing.
    let has_left = !height.snapped & motion.is(Move::Teleported);
    pose.sink_depth.map_where(has_left, |it| it + pose.step_lag);
    pose.step_lag.set_where(has_left, || f32x8::ZERO);

    // Finite input can still overflow.
    let is_finite = (pose.rotation.xyz + pose.rotation.w + pose.translation).is_finite();
    pose.has_overflowed = settings.active & !is_finite;
}
