//! The most that an entity may tilt.

use core::f32::consts::{FRAC_PI_2, PI};

use bevy::math::{Quat, Vec3, ops};

use crate::math::{partial_arc, portable_angle};
use crate::settings::{AlignToNormal, PitchLimits, TiltAxes};

/// The up `axis`, brought within the limits around the world rotation `rest`.
pub(crate) fn within_limits(mut axis: Vec3, rest: Quat, settings: &AlignToNormal) -> Vec3 {
    // A roll past 90° would read as a pitch of 180°.
    if settings.pitch_limits != PitchLimits::NONE && settings.axes != TiltAxes::Roll {
        axis = within_pitch(axis, rest, settings.pitch_limits);
    }
    let most = settings.max_tilt.filter(|&most| most < PI);
    most.map_or(axis, |most| within_cone(axis, rest * Vec3::Y, most))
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
    let angle = portable_angle(centre, axis);
    match angle > most {
        true => partial_arc(centre, axis, most / angle) * centre,
        false => axis,
    }
}
