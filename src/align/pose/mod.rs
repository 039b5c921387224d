//! Stage 7: the rotation and the height, and what is remembered of them.

mod height;
mod remembered_heights;
mod tilt;

pub(crate) use remembered_heights::RememberedHeights;

use self::height::{Height, Tilted};
use crate::{
    align::{gather::Input, probe::PacketRays, rest::Rest, state::Uses, support::GroundPlane},
    contact::GroundMiss,
    simd::*,
};

/// What an entity's components are to become.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    pub translation: Vec3x8,
    pub rotation: Quatx8,
    /// Those that have no ground, and keep their rotation and rest as they are.
    pub held: Mask,
    /// Those whose easing has arrived.
    pub settled: Mask,
    /// The squared distance from up to the ground's normal.
    pub chord_squared: f32x8,
    // These are for its `State`.
    pub origin: Vec3x8,
    pub sink_depth: f32x8,
    pub step_lag: f32x8,
    pub remembered_heights: [RememberedHeights; LANES],
}

/// A clinger's rest is carried onto its new ground. A pose that overflows loses its plane, as
/// [`GroundMiss::Invalid`].
#[inline(never)]
pub(crate) fn solve(
    input: &Input,
    rest: &mut Rest,
    plane: &mut GroundPlane,
    lines: PacketRays,
    seconds: f32,
    pose: &mut Pose,
) {
    let carried = input.uses(Uses::Cling) & plane.holds();
    if carried.any() {
        rest.stand_along(&plane.normal, carried, Mask::NONE, &input.space);
    }
    let tilt = tilt::solve(input, rest, plane, seconds, &mut pose.rotation);
    let tilted = Tilted { rest, rotation: &pose.rotation, goal: &tilt.goal };
    let height = height::snap(input, &tilted, plane, lines, seconds, &mut pose.translation);
    pose.held = !plane.holds() & !input.uses(Uses::UprightOnMiss);
    let echo = is_rounded_writeback(input, pose) & !pose.held;
    pose.translation.set_where(echo, || input.translation);
    pose.rotation.set_where(pose.held | echo, || input.written());
    pose.settled = (pose.held | !tilt.easing) & height.step_lag.simd_eq(0.0);
    pose.chord_squared = (plane.normal - input.up.axis).length_squared();
    remember(input, plane, &height, pose);

    // Finite input can still overflow.
    let is_finite = (pose.rotation.xyz + pose.rotation.w + pose.translation).is_finite();
    plane.lose(input.used & !is_finite, GroundMiss::Invalid);
}

#[inline(always)]
fn remember(input: &Input, plane: &GroundPlane, height: &Height, pose: &mut Pose) {
    pose.origin = input.space.place(pose.translation);
    pose.remembered_heights = RememberedHeights::after(input, plane, &height.rise);
    (pose.sink_depth, pose.step_lag) = (-height.lift - height.step_lag, height.step_lag);
    // One that snaps and has no ground keeps the level that it had.
    let kept = |last: f32x8| input.uses(Uses::Snap).select(last, f32x8::ZERO);
    pose.sink_depth.set_where(!height.snapped, || kept(input.last(|it| it.state.sink_depth)));
    pose.step_lag.set_where(!height.snapped, || kept(input.last(|it| it.state.step_lag)));
}

/// Whether something has only written the entity's pose back with other rounding, as Rapier does. To
/// correct that would have the two take turns for ever.
#[inline(always)]
fn is_rounded_writeback(input: &Input, Pose { translation, rotation, .. }: &Pose) -> Mask {
    /// Of a quaternion's parts, after a trip through a matrix.
    const ROUNDING: f32 = 1e-6;

    (input.is_written & !input.was_moved).and(|| {
        let old = input.written();
        let is_in_place = match input.space.has_parent() {
            true => (*translation - input.translation).max_abs_element().simd_le(input.rounding),
            false => translation.simd_eq(input.translation) & !input.applied().0.simd_eq(old),
        };
        let is_near = |sign: f32| {
            let gap = old + *rotation * f32x8::splat(sign);
            gap.xyz.max_abs_element().simd_le(ROUNDING) & gap.w.abs().simd_le(ROUNDING)
        };
        is_in_place & (is_near(1.0) | is_near(-1.0))
    })
}
