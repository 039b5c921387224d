//! [`SnapMode::Floor`](crate::SnapMode::Floor): when an entity is in the air.

use super::plane::GroundPlane;
use crate::align::gather::{Gathered, Motion, Previous, Up};
use crate::{contact::GroundMiss, simd::*};

/// Takes the plane from the `lanes` that are off their ground, which is at `height` on their ray.
pub(crate) fn free_the_airborne(
    Gathered { settings, placement, previous, motion }: &Gathered,
    lanes: Mask,
    height: f32x8,
    plane: &mut GroundPlane,
) {
    let (reach, tolerance) = (settings.reach(), motion.tolerance);
    let sticks = || {
        let is_near = (-height).simd_le(settings.step_height.fast_min(reach) + tolerance);
        (is_near & motion.is_standing).and(|| !is_lifted(motion, &placement.up, previous))
    };
    plane.set_miss((lanes & height.simd_lt(-tolerance)).and(|| !sticks()), GroundMiss::Airborne);
    let is_buried = || height.simd_gt(reach + motion.fall(&placement.up) + tolerance);
    plane.set_miss((lanes & height.simd_gt(reach)).and(is_buried), GroundMiss::OutOfReach);
}

/// Whether the game moved the entity both up and away from its ground. Walking uphill does only the first,
/// walking downhill only the second, and riding a lift neither.
fn is_lifted(motion: &Motion, up: &Up, previous: &Previous) -> Mask {
    let Motion { displacement, ground_displacement, tolerance, .. } = *motion;
    // A level move ends above the curve of a planet.
    let least = tolerance + 2.0 * displacement.length_squared() / narrow(up.radius);
    let is_away =
        |it: Vec3x8| it.dot(up.axis).simd_gt(least).and(|| it.dot(previous.normal).simd_gt(least));
    is_away(displacement).and(|| is_away(displacement - ground_displacement))
}
