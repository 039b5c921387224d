//! How the ground under each entity of a packet has moved, measured at the entity's anchor.

use bevy::prelude::*;

use super::{local_to_world::rounding_at, placement::Placement, previous::Previous};
use crate::simd::*;

/// Vectors are along the axes of the world.
pub(crate) struct GroundMove {
    /// Against the entity's parent, or the world if it has none.
    pub slip: Vec3x8,
    /// The lanes in which that is more than rounding.
    pub slipped: Mask,
    /// In the world. It is known only where the ground has slipped.
    pub in_world: Vec3x8,
    /// In the parent's space, and the lanes in which that is more than rounding.
    pub turn: Quatx8,
    pub has_turned: Mask,
    /// The distance within which rounding hides a slip.
    pub tolerance: f32x8,
}

impl GroundMove {
    /// Rounding hides a move of the entity itself within `tolerance`.
    pub fn new(Placement { space, .. }: &Placement, previous: &Previous, tolerance: f32x8) -> Self {
        /// Of a quaternion's parts, after a few products.
        const ROUNDING: f32 = 1e-6;

        let surfaces = previous.surfaces;
        let anchor = surfaces.point_in_world(previous.get(|it| it.anchor.point));
        let in_parent = previous.get(|it| it.anchor.point_in_parent);
        // An anchor means nothing once its surface is gone.
        let is_gone =
            (!surfaces.found).filter(|lane| previous.contacts[lane].surface != Entity::PLACEHOLDER);
        let mut carried = DVec3x8::default();
        let rounding_in_parent = space.place(&in_parent, &mut carried);
        let slip = (anchor - carried).as_vec3().replace_where(is_gone, default);
        let mut tolerance = (tolerance.fast_max(rounding_in_parent)).fast_max(
            surfaces.found.select(rounding_at(surfaces.offset_of(anchor).as_vec3()), tolerance),
        );
        let (slipped, mut in_world) = (slip.max_abs_element().simd_gt(tolerance), slip);
        if space.has_parent() && slipped.any() {
            // The last contact was rounded in the world. Within that, either the ground or the parent stood still.
            let (now, rounding) = (anchor.as_vec3(), rounding_at(anchor.as_vec3()));
            let moved = now - Vec3x8::from_fn(|lane| previous.contacts[lane].point);
            let (of_ground, of_parent) =
                (moved.max_abs_element(), (moved - slip).max_abs_element());
            let both_moved = of_ground.fast_min(of_parent).simd_gt(rounding);
            in_world =
                both_moved.select(moved, of_ground.simd_le(of_parent).select(default(), slip));
            tolerance = both_moved.select(tolerance.fast_max(rounding), tolerance);
        }
        let before = previous.get::<Quatx8>(|it| Quat::from_array(it.anchor.surface_rotation));
        let turn = space.rotation_of(surfaces) * before.conjugate();
        let has_turned = surfaces.found & turn.xyz.max_abs_element().simd_gt(ROUNDING);
        Self {
            slip,
            slipped,
            in_world,
            turn,
            has_turned,
            tolerance: tolerance.fast_max(rounding_at(in_world)),
        }
    }
}
