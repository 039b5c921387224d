//! How far to lean: the percentage, then the limits, then easing.

use core::f32::consts::{FRAC_PI_2, PI};

use bevy::math::{Quat, Vec3, ops};

use super::{Rest, Space, heading::tilted};
use crate::{
    math::{angle_between, partial_arc},
    settings::{AlignToNormal, AlignUp, HeadingMode, PitchLimits, TiltAxes},
};

/// Easing ends this near its goal, in radians: far less than a pixel on anything in view.
const SETTLED: f32 = 1e-4;
/// The smallest step of easing, in radians. A smaller one would be lost in rounding, for ever.
const SMALLEST_STEP: f32 = 1e-6;

/// The arc that an entity is to take a share of. Many are gathered, and solved together by
/// [`partial_arcs`](crate::math::partial_arcs).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lean {
    pub from: Vec3,
    pub to: Vec3,
    pub fraction: f32,
}

/// Where easing starts from in this frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Easing {
    /// The entity's up axis, in world space.
    pub axis: Vec3,
    pub seconds: f32,
}

/// A finished rotation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tilt {
    /// In the parent's space.
    pub rotation: Quat,
    /// The up axis that easing is heading for, in world space.
    pub goal: Vec3,
    pub settled: bool,
}

impl Lean {
    /// From rest toward the ground's `normal`, or nowhere if there is none.
    #[inline]
    pub fn toward(settings: &AlignToNormal, rest: &Rest, normal: Option<Vec3>) -> Self {
        let from = rest.stance * Vec3::Y;
        let (to, fraction) = match normal {
            Some(normal) if !matches!(settings.up, AlignUp::Cling) => (
                within_axes(normal, rest.stance, settings.axes),
                (settings.percent / 100.0).clamp(0.0, 1.0),
            ),
            _ => (from, 0.0),
        };
        Self { from, to, fraction }
    }

    /// Applies every remaining option to `arc`, the solved share of this lean.
    #[inline]
    pub fn finish(
        &self,
        arc: Quat,
        settings: &AlignToNormal,
        rest: &Rest,
        space: Space,
        up: Vec3,
        easing: Option<Easing>,
    ) -> Tilt {
        let free = arc * self.from;
        let mut goal = free;
        // A roll past 90° would read as a pitch of 180°.
        if settings.pitch_limits != PitchLimits::NONE && settings.axes != TiltAxes::Roll {
            goal = within_pitch(goal, rest.stance, settings.pitch_limits);
        }
        if let Some(most) = settings.max_tilt.filter(|&most| most < PI) {
            goal = within_cone(goal, self.from, most);
        }
        let eased = easing.and_then(|easing| easing.step_toward(goal, settings.half_life));
        let axis = match (eased, settings.up) {
            (None, _) => goal,
            (Some(axis), AlignUp::Cling) => axis,
            // The lagging axis is fixed in the world, so a turn would make a bicycle roll.
            (Some(axis), _) => within_axes(axis, rest.stance, settings.axes),
        };
        let rotation = if axis == self.from {
            rest.rotation
        } else if axis == free && settings.heading == HeadingMode::ShortestArc {
            space.rotation_for(arc * rest.stance)
        } else {
            space.rotation_for(tilted(rest.stance, axis.normalize(), up, settings.heading))
        };
        Tilt { rotation, goal, settled: eased.is_none() }
    }
}

impl Easing {
    /// The axis after this frame, or `None` if it has arrived.
    fn step_toward(self, goal: Vec3, half_life: f32) -> Option<Vec3> {
        let remaining = self.axis.distance(goal);
        let share = 1.0 - ops::exp2(-self.seconds / half_life);
        if remaining * (1.0 - share) < SETTLED {
            return None;
        }
        let least = if self.seconds > 0.0 { SMALLEST_STEP / remaining } else { 0.0 };
        Some(partial_arc(self.axis, goal, share.max(least)) * self.axis)
    }
}

#[inline]
fn within_axes(axis: Vec3, rest: Quat, axes: TiltAxes) -> Vec3 {
    let locked = match axes {
        TiltAxes::Both => return axis,
        TiltAxes::Pitch => rest * Vec3::X,
        TiltAxes::Roll => rest * Vec3::Z,
    };
    (axis - locked * axis.dot(locked)).normalize_or(rest * Vec3::Y)
}

fn within_pitch(axis: Vec3, rest: Quat, limits: PitchLimits) -> Vec3 {
    let limit = |radians| if radians < FRAC_PI_2 { radians } else { PI };
    let local = rest.conjugate() * axis;
    // With the nose up, the axis leans back, toward +Z.
    let pitch = ops::atan2(local.z, local.y);
    let allowed = pitch.clamp(-limit(limits.nose_down), limit(limits.nose_up));
    if allowed == pitch {
        return axis;
    }
    let (sin, cos) = ops::sin_cos(allowed);
    let length = ops::hypot(local.y, local.z);
    rest * Vec3::new(local.x, length * cos, length * sin)
}

fn within_cone(axis: Vec3, centre: Vec3, most: f32) -> Vec3 {
    let angle = angle_between(centre, axis);
    match angle > most {
        true => partial_arc(centre, axis, most / angle) * centre,
        false => axis,
    }
}
