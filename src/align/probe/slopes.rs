//! How ground rises beside a ray, and which faces are walls.

use bevy::math::Vec3A;

use crate::simd::*;

/// The cosine of 75°. A height field has no upright faces, and makes its walls of faces like these.
const WALL: f32 = 0.26;
/// The cosine of 53°. In a level that is pitched whole, a face this steep may be a wall.
const LEANING_WALL: f32 = 0.6;

/// The cosine of 84°. On steeper ground, what is divided by the cosine would grow without bound.
pub(crate) const STEEPEST: f32 = 0.1;

/// The rise over run of 70°. A step that is steeper than this is sheer.
pub(crate) const SHEER: f32 = 2.75;

/// How much ground with this `normal` rises along `up` over a `run`.
pub(crate) fn rise(normal: Vec3A, run: Vec3A, up: Vec3A) -> f32 {
    -run.dot(normal) / up.dot(normal)
}

/// Whether a face is a wall to ground with the normal `beside`: sheer against up, or else steep, and sheer
/// against that ground.
pub(crate) fn is_wall(normal: Vec3A, beside: Vec3A, up: Vec3A) -> bool {
    normal.dot(up) < WALL || normal.dot(up) < LEANING_WALL && normal.dot(beside) < WALL
}

/// The lanes in which [`is_wall`] holds.
pub(crate) fn are_walls(normal: Vec3x8, beside: impl FnOnce() -> Vec3x8, up: Vec3x8) -> Mask {
    let uprightness = normal.dot(up);
    uprightness
        .simd_lt(LEANING_WALL)
        .and(|| uprightness.simd_lt(WALL) | normal.dot(beside()).simd_lt(WALL))
}
