//! [`SnapMode::Floor`](crate::SnapMode::Floor): when an entity is in the air.

use super::plane::GroundPlane;
use crate::{align::gather::Gathered, contact::GroundMiss, simd::*};

/// Takes the plane from the `lanes` that are off their ground, which is at `height` on their ray.
pub(crate) fn free_the_airborne(
    Gathered { settings, placement, previous, motion, .. }: &Gathered,
    lanes: Mask,
    height: f32x8,
    plane: &mut GroundPlane,
) {
    let (reach, tolerance) = (settings.reach(), motion.tolerance);
    let sticks = || {
        let is_near = (-height).simd_le(settings.step_height.fast_min(reach) + tolerance);
        (is_near & motion.is_standing(previous)).and(|| !motion.is_lifted(&placement.up, previous))
    };
    plane.set_miss((lanes & height.simd_lt(-tolerance)).and(|| !sticks()), GroundMiss::Airborne);
    let is_buried = || height.simd_gt(reach + motion.fall(&placement.up, previous) + tolerance);
    plane.set_miss((lanes & height.simd_gt(reach)).and(is_buried), GroundMiss::OutOfReach);
}
