//! Stage 3: which heading the game wants, from the last rest and whatever the game wrote since.

use bevy::math::{DVec3, Quat, Vec3};

use super::{
    gather::Input,
    heading::{same_bearing, steered, tilted},
    space::Space,
};
use crate::{
    ground::Batch,
    settings::{AlignUp, HeadingMode},
};

/// Axes closer than this, in radians, differ only by rounding.
const SAME_AXIS: f32 = 1e-6;

/// An entity as it would be without the plugin.
pub(super) struct Rest {
    pub attitude: Attitude,
    /// The point that a snap puts on the ground, in world space.
    pub foot: DVec3,
}

/// A rest rotation, in the forms in which it is needed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attitude {
    /// What to remember for the next frame, in the parent's space.
    pub stored: Quat,
    /// What the entity gets when it does not tilt, in the parent's space.
    pub rotation: Quat,
    /// The same as a stance.
    pub stance: Quat,
}

pub(super) fn resolve(inputs: &[Input], rests: &mut Batch<Rest>) {
    for input in inputs {
        let offset = f64::from(input.settings.snap.unwrap_or_default());
        let (attitude, mut foot) =
            (Attitude::of(input), input.origin - input.up.direction * offset);
        if let Some(point) = input.foot {
            foot += input.offset(point, attitude.rotation);
        }
        rests.push(Rest { attitude, foot });
    }
}

impl Attitude {
    #[inline(always)]
    fn of(input: &Input) -> Self {
        let Input { settings, rest: memory, space, .. } = input;
        let (current, up) = (input.transform.rotation, input.up.direction.as_vec3());
        let fixed = matches!(settings.up, AlignUp::Fixed(_));
        let upright = settings.upright || !fixed;
        let mut rest = Self::from_rotation(memory.get().unwrap_or(current), space);

        if let Some(applied) = memory.applied().filter(|&applied| applied != current) {
            let written = Self::from_rotation(current, space);
            // At 0 %, only a write that cannot have started from a tilted value is left whole.
            if settings.percent <= 0.0 && !upright && applied == rest.stored {
                return written;
            }
            // Tilt shifts the bearing. Taking the shifted one for a new heading would shift it again.
            let applied = space.stance_of(applied);
            if !same_bearing(written.stance, applied, up) {
                // On a planet, a write that only spins the entity is relative to the last frame's up.
                // One that moves its axis, as `look_to` and `rotate_around` do, is relative to this one's.
                if upright && (fixed || !same_axis(written.stance, applied * Vec3::Y)) {
                    rest = rest.stood_along(up, HeadingMode::ShortestArc, space);
                }
                let stance = steered(rest.stance, written.stance, up, settings.heading);
                rest = Self::from_stance(stance, space);
            }
        }

        match (upright, fixed, memory.get()) {
            (false, ..) => rest,
            // The lean is remembered: it is back if `upright` is switched off, and nothing drifts
            // under a parent that sways.
            (true, true, _) => {
                Self { stored: rest.stored, ..rest.stood_along(up, settings.heading, space) }
            }
            (true, false, None) => rest.stood_along(up, settings.heading, space),
            (true, false, Some(_)) => rest.carried_to(up, space),
        }
    }

    /// Rest after up has become `up`, with its heading carried along.
    pub fn carried_to(self, up: Vec3, space: &Space) -> Self {
        self.stood_along(up, HeadingMode::ShortestArc, space)
    }

    fn stood_along(self, up: Vec3, mode: HeadingMode, space: &Space) -> Self {
        match same_axis(self.stance, up) {
            true => self,
            false => Self::from_stance(tilted(self.stance, up, up, mode), space),
        }
    }

    #[inline(always)]
    fn from_rotation(rotation: Quat, space: &Space) -> Self {
        /// A few roundings away from 1. Within it, the game's own bits are kept.
        const UNIT: f32 = 1e-6;

        let rotation = match (rotation.length_squared() - 1.0).abs() < UNIT {
            true => rotation,
            false => rotation.normalize(),
        };
        Self { stored: rotation, rotation, stance: space.stance_of(rotation) }
    }

    /// Goes through the stored form, so that the next frame starts from the very same bits.
    #[inline(always)]
    fn from_stance(stance: Quat, space: &Space) -> Self {
        Self::from_rotation(space.rotation_for(stance), space)
    }
}

#[inline]
fn same_axis(stance: Quat, axis: Vec3) -> bool {
    (stance * Vec3::Y).distance_squared(axis) < SAME_AXIS * SAME_AXIS
}
