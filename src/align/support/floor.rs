//! [`SnapMode::Floor`](crate::SnapMode::Floor): when an entity is in the air.

use super::plane::GroundPlane;
use crate::align::{gather::Gathered, options::Uses, probe::Vantage};
use crate::{contact::GroundMiss, simd::*};

/// Takes the plane from the `lanes` that are off their ground, which is at `height` on their ray.
pub(crate) fn free_the_airborne(
    packet: &Gathered,
    vantage: &Vantage,
    lanes: Mask,
    height: f32x8,
    plane: &mut GroundPlane,
) {
    let Gathered { settings, placement, previous, motion, .. } = packet;
    let reach = settings.reach();
    let tolerance = motion.tolerance;
    let sticks = || {
        let is_near = (-height).simd_le(settings.step_height.fast_min(reach) + tolerance);
        (is_near & vantage.is_standing(packet))
            .and(|| vantage.lanes | !motion.is_lifted(&placement.up, previous))
    };
    let is_over_ground = (lanes & height.simd_lt(-tolerance)).and(|| !sticks());
    let lands = land_on_first_tyre(packet, is_over_ground, -height, plane);
    plane.set_miss(is_over_ground & !lands, GroundMiss::Airborne);
    let is_buried = || height.simd_gt(reach + motion.fall(&placement.up, previous) + tolerance);
    plane.set_miss((lanes & height.simd_gt(reach)).and(is_buried), GroundMiss::OutOfReach);
}

/// Lands the falling vehicles, among some `lanes` that are `clearance` over their plane, which are tilted so far that
/// a tyre has reached it. Easing then lets the rest of each down. Returns their lanes.
fn land_on_first_tyre(
    Gathered { settings, placement, previous, motion, .. }: &Gathered,
    lanes: Mask,
    clearance: f32x8,
    plane: &mut GroundPlane,
) -> Mask {
    let vehicles = lanes & plane.has_tyres & settings.uses(Uses::Easing);
    let lands = (vehicles & !previous.had_ground).and(|| {
        let axis = placement.space.rotation_in_world(placement.local.rotation).up();
        let dip = plane.suspension.dip(axis - plane.normal) - plane.suspension.allowed_lag();
        let height = clearance + previous.get::<f32x8>(|state| state.step_lag);
        motion.fall(&placement.up, previous).simd_gt(0.0) & height.simd_le(dip)
    });
    plane.suspension.landing_height.set_where(lands, || clearance);
    lands
}
