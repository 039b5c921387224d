//! Stage 9, pose: the height, and with it all that the components are to become.
//!
//! - Needs: the `Rest`, `GroundPlane`, `Tilt` and `Touch`, and the hits for a `Support`.
//! - Gives: a [`Pose`]. A pose that overflows loses its plane.

mod height;
mod remembered_heights;

use self::{height::solve_height, remembered_heights::remember_heights};
use crate::align::state::{PackedDirection, RememberedHeights};
use crate::align::{gather::Gathered, options::Uses, probe::PacketRays, rest::Rest};
use crate::align::{support::GroundPlane, tilt::Tilt, touch::Touch};
use crate::{contact::GroundMiss, simd::*};

/// What the components of a packet are to become.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    pub translation: Vec3x8,
    pub rotation: Quatx8,
    /// The two parts of the `RestRotation`.
    pub rest: Quatx8,
    pub applied: Quatx8,
    /// The lanes whose easing has arrived.
    pub settled: Mask,
    /// The squared distance from up to the ground's normal.
    pub chord_squared: f32x8,
    // The fields from here on go into the `State`.
    /// If the entities have parents: their new origins in world space, and the orientations of the parents.
    pub under_parents: Option<(DVec3x8, Quatx8)>,
    pub placed: Vec3x8,
    pub tops: [PackedDirection; LANES],
    pub sink_depth: f32x8,
    pub step_lag: f32x8,
    pub remembered_heights: [RememberedHeights; LANES],
}

pub(crate) fn solve_pose(
    packet: &Gathered,
    (rest, tilt, touch): (&Rest, &Tilt, &Touch),
    plane: &mut GroundPlane,
    rays: PacketRays,
    seconds: f32,
    pose: &mut Pose,
) {
    let Gathered { settings, placement, previous, motion } = packet;
    let height = solve_height(packet, (rest, tilt, touch), plane, rays, seconds);
    (pose.translation, pose.rotation) = (height.translation, tilt.rotation);
    // With no ground, an entity keeps its rotation and its rest.
    let held = !plane.holds() & !settings.uses(Uses::UprightOnMiss);
    let is_unchanged = is_rounded_writeback(packet, pose) & !held;
    pose.translation.set_where(is_unchanged, || placement.local.translation);
    pose.rotation.set_where(held | is_unchanged, || placement.local.written_rotation);
    (pose.rest, pose.applied) = (rest.stored, pose.rotation);
    pose.rest.set_where(held, || previous.rest);
    pose.applied.set_where(held, || previous.applied);
    // A child that restarted and found no ground is held where it lay, unless it is free to be in the air.
    pose.translation
        .set_where(motion.restarts & !plane.found & !settings.uses(Uses::Floor), || {
            placement.local.written_translation
        });
    pose.settled = (held | !tilt.is_easing) & height.step_lag.simd_eq(0.0);
    pose.chord_squared = (plane.normal - placement.up.axis).length_squared();

    let space = &placement.space;
    pose.under_parents =
        space.parent_rotation().map(|it| (space.point_in_world(pose.translation), it));
    (pose.placed, pose.tops) = (motion.placed, placement.tops);
    pose.remembered_heights = remember_heights(packet, plane, &height.rise);
    (pose.sink_depth, pose.step_lag) = (-height.lift - height.step_lag, height.step_lag);
    // An entity that snaps and has no ground keeps the depth and the lag that it had.
    let kept = |last| settings.uses(Uses::Snap).select(last, f32x8::ZERO);
    pose.sink_depth.set_where(!height.snapped, || kept(previous.get(|it| it.sink_depth)));
    pose.step_lag.set_where(!height.snapped, || kept(previous.get(|it| it.step_lag)));

    // Finite input can still overflow.
    let is_finite = (pose.rotation.xyz + pose.rotation.w + pose.translation).is_finite();
    plane.set_miss(settings.active & !is_finite, GroundMiss::Invalid);
}

/// Whether something has only written the entity's pose back with other rounding, as Rapier does. To
/// correct that would have the two take turns for ever.
fn is_rounded_writeback(
    Gathered { placement, previous, motion, .. }: &Gathered,
    pose: &Pose,
) -> Mask {
    /// Of a quaternion's parts, after a trip through a matrix.
    const ROUNDING: f32 = 1e-6;

    (motion.is_written & !motion.was_moved).and(|| {
        let (translation, rotation) =
            (placement.local.translation, placement.local.written_rotation);
        let is_in_place = match placement.space.has_parent() {
            true => (pose.translation - translation).max_abs_element().simd_le(motion.tolerance),
            false => pose.translation.simd_eq(translation) & !previous.applied.simd_eq(rotation),
        };
        let is_near = |sign: f32| {
            let gap = rotation + pose.rotation * f32x8::splat(sign);
            gap.xyz.max_abs_element().simd_le(ROUNDING) & gap.w.abs().simd_le(ROUNDING)
        };
        is_in_place & (is_near(1.0) | is_near(-1.0))
    })
}
