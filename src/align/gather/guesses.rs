//! What is taken for a teleport, and for a shift of the world, when the game has not said which it made.
//!
//! `AlignPlugin::without_guessing` switches all of this off.

use bevy::math::Vec3A;

/// Whether a move is too long to be a walk. An entity that can fall may rise or fall by any amount.
pub(crate) fn is_teleport(moved: Vec3A, up: Vec3A, step_height: f32, can_fall: bool) -> bool {
    /// In step heights, each taken as at least one unit. At 60 Hz and in metres, that is 860 km/h.
    const LONGEST: f32 = 4.0;

    let (step, rise) = (step_height.max(1.0), moved.dot(up));
    let is_far = moved.length_squared() - rise * rise > (LONGEST * step).powi(2);
    is_far || rise.abs() > step && !can_fall
}

/// Whether an entity that has `moved` so far, of which this much is `against_ground`, went with its ground.
pub(crate) fn went_with_ground(moved: Vec3A, against_ground: Vec3A) -> bool {
    /// A move that is this many times as long as what is left of it was the ground's too.
    const ALIKE: f32 = 4.0;

    (ALIKE * against_ground).length_squared() < moved.length_squared()
}

/// Whether the game has moved a rider along with its ground already. A rider may walk at the very pace of its
/// ground, so only a long move counts.
pub(crate) fn is_shift(written: Vec3A, against_ground: Vec3A, step_height: f32) -> bool {
    written.length() > step_height.max(1.0) && went_with_ground(written, against_ground)
}
