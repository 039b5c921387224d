//! How each entity of a packet has moved since its last alignment.

use super::placement::{Placement, Up};
use super::{previous::Previous, settings::Settings};
use crate::align::{options::Uses, wake::Cause};
use crate::simd::*;

pub(crate) struct Motion {
    /// The lanes that woke because a `Transform` was written.
    pub is_written: Mask,
    /// The lanes whose settings, rest or planet changed, or that are new.
    pub is_reset: Mask,
    /// The lanes that only ease, and keep their last hit. Where an entity looks depends on its own pose, so
    /// to look again could send it to and fro for ever.
    pub reuses_hit: Mask,
    /// How far the game has moved the entity, in world space. NaN if it has not been aligned before.
    pub displacement: Vec3x8,
    /// The distance within which rounding hides a displacement, in world units.
    pub tolerance: f32x8,
    pub was_moved: Mask,
    /// The lanes that were put somewhere else altogether, so that their last hit says nothing.
    pub was_teleported: Mask,
    /// The lanes that had ground, and were not teleported.
    pub is_standing: Mask,
    /// How far above the foot the ground is that the entity was last put on.
    pub sink_depth: f32x8,
    /// How far the ground under a snapped entity has moved, in world space.
    pub ground_displacement: Vec3x8,
    pub ground_moved: Mask,
}

impl Motion {
    pub fn new(
        settings: &Settings,
        placement: &Placement,
        previous: &Previous,
        causes: [Cause; LANES],
    ) -> Self {
        let woke_by =
            |test: fn(Cause) -> bool| settings.active & Mask::from_fn(|lane| test(causes[lane]));
        let position = placement.position.as_vec3();
        let displacement = position - previous.get::<Vec3x8>(|it| it.position);
        let tolerance = 8.0 * f32::EPSILON * position.max_abs_element().fast_max(f32x8::ONE);
        let was_teleported = settings.active & !is_walk(displacement, &placement.up, settings);
        let was_snapped = settings.uses(Uses::Snap) & !was_teleported;
        Self {
            is_written: woke_by(|it| it == Cause::Moved),
            is_reset: woke_by(|it| it >= Cause::Reset),
            reuses_hit: woke_by(|it| it == Cause::Easing) & previous.had_ground,
            displacement,
            tolerance,
            // The displacement is NaN in all its parts or in none.
            was_moved: settings.active & !displacement.max_abs_element().simd_le(tolerance),
            was_teleported,
            is_standing: previous.had_ground & !was_teleported,
            sink_depth: was_snapped.select(previous.get(|it| it.sink_depth), f32x8::ZERO),
            ground_displacement: Vec3x8::default(),
            ground_moved: Mask::NONE,
        }
    }

    /// How far the entity has fallen along `up`, or zero.
    pub fn fall(&self, up: &Up) -> f32x8 {
        let fall = -self.displacement.dot(up.axis);
        (fall.simd_gt(0.0) & !self.was_teleported).select(fall, f32x8::ZERO)
    }
}

/// Whether a displacement is short enough not to be a teleport. With `SnapMode::Floor`, any rise or fall is.
fn is_walk(displacement: Vec3x8, up: &Up, settings: &Settings) -> Mask {
    /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
    const LONGEST: f32 = 4.0;

    let (step, length_squared) =
        (settings.step_height.fast_max(f32x8::ONE), displacement.length_squared());
    let is_short = length_squared.simd_le(step * step);
    is_short
        | (!is_short).and(|| {
            let (rise, longest) = (displacement.dot(up.axis), LONGEST * step);
            (length_squared - rise * rise).simd_le(longest * longest)
                & (rise.abs().simd_le(step) | settings.uses(Uses::Floor))
        })
}
