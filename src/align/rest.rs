//! Stage 3: which heading the game wants, from the last rest and whatever the game wrote since.

use bevy::math::{DVec3, Quat, Vec3A};

use super::{
    gather::unit,
    heading::{same_bearing, steered, tilted, up_axis},
    input::Input,
    space::Space,
    wake::Cause,
};
use crate::{
    ground::Batch,
    settings::{AlignUp, HeadingMode},
};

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
        rests.push(Rest::new(input, Attitude::of(input), input.up.direction));
    }
}

impl Rest {
    #[inline(always)]
    fn new(input: &Input, attitude: Attitude, up: DVec3) -> Self {
        let mut foot = input.origin;
        if let Some(offset) = input.settings.snap.filter(|&offset| offset != 0.0) {
            foot -= up * f64::from(offset);
        }
        if let Some(point) = input.foot {
            foot += input.offset(point, attitude.rotation);
        }
        Self { attitude, foot }
    }

    /// Rest after up has become `up`, with its heading carried along.
    pub fn carried_to(&self, up: Vec3A, input: &Input) -> Self {
        Self::new(
            input,
            self.attitude.stood_along(up, HeadingMode::ShortestArc, &input.space),
            up.as_dvec3(),
        )
    }
}

impl Attitude {
    #[inline(always)]
    fn of(input: &Input) -> Self {
        let Input { settings, rest: memory, space, .. } = input;
        let (fixed, up) = (matches!(settings.up, AlignUp::Fixed(_)), input.up.axis);
        let upright = settings.upright || !fixed;
        let is_ours = input.cause < Cause::Reset && input.last.is_hit();
        let stored = memory.get().map(|rest| if is_ours { rest } else { unit(rest) });
        let mut rest = Self::from_rotation(stored.unwrap_or(input.rotation), space);

        if let Some(applied) = memory.applied().filter(|&it| it != input.transform.rotation) {
            let written = Self::from_rotation(input.rotation, space);
            // At 0 %, only a write that cannot have started from a tilted value is left whole.
            if settings.percent <= 0.0 && !upright && applied == rest.stored {
                return written;
            }
            // Tilt shifts the bearing. Taking the shifted one for a new heading would shift it again.
            let applied = space.stance_of(if is_ours { applied } else { unit(applied) });
            if !same_bearing(written.stance, applied, up) {
                // On a planet, a write that only spins the entity is relative to the last frame's up.
                // One that moves its axis, as `look_to` and `rotate_around` do, is relative to this one's.
                if upright && (fixed || !same_axis(written.stance, up_axis(applied))) {
                    rest = rest.stood_along(up, HeadingMode::ShortestArc, space);
                }
                rest = Self::from_stance(
                    steered(rest.stance, written.stance, up, settings.heading),
                    space,
                );
            }
        }

        match (upright, fixed, stored) {
            (false, ..) => rest,
            // The lean is remembered: it is back if `upright` is switched off, and nothing drifts
            // under a parent that sways.
            (true, true, _) => {
                Self { stored: rest.stored, ..rest.stood_along(up, settings.heading, space) }
            }
            (true, false, None) => rest.stood_along(up, settings.heading, space),
            (true, false, Some(_)) => rest.stood_along(up, HeadingMode::ShortestArc, space),
        }
    }

    #[inline(never)]
    fn stood_along(self, up: Vec3A, mode: HeadingMode, space: &Space) -> Self {
        match same_axis(self.stance, up) {
            true => self,
            false => Self::from_stance(tilted(self.stance, up, up, mode).normalize(), space),
        }
    }

    #[inline(always)]
    fn from_rotation(rotation: Quat, space: &Space) -> Self {
        Self { stored: rotation, rotation, stance: space.stance_of(rotation) }
    }

    /// Goes through the stored form, so that the next frame starts from the very same bits.
    #[inline(always)]
    fn from_stance(stance: Quat, space: &Space) -> Self {
        Self::from_rotation(space.rotation_for(stance), space)
    }
}

#[inline]
fn same_axis(stance: Quat, axis: Vec3A) -> bool {
    /// Axes closer than this, in radians, differ only by rounding.
    const SAME_AXIS: f32 = 1e-6;

    up_axis(stance).distance_squared(axis) < SAME_AXIS * SAME_AXIS
}
