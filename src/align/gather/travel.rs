//! How each entity of a packet has moved: in its parent's space, against its ground, and in the world.

use bevy::prelude::*;

use super::{placement::Placement, previous::Previous, surface_frames::SurfaceFrames};
use crate::{align::wake::Cause, simd::*};

/// A move that is this many times as long as what is left of it against the ground was the ground's too.
const ALIKE: f32 = 4.0;

/// All vectors are along the axes of the world, and NaN for an entity that has not been aligned before.
pub(crate) struct Travel {
    /// What the game wrote to the entity's own translation.
    pub written: Vec3x8,
    /// From the entity's anchor, where the surface has taken that by now, to where the entity is.
    pub against_ground: Vec3x8,
    /// The lanes in which the ground has moved against the parent, or the world if there is none.
    pub ground_slipped: Mask,
    /// How far the ground has moved in the world. It is known only where the ground slipped.
    pub of_ground: Vec3x8,
    /// The distance within which rounding hides a move.
    pub tolerance: f32x8,
}

impl Travel {
    /// `written` and its `tolerance` are known already.
    pub fn new(
        written: Vec3x8,
        tolerance: f32x8,
        active: Mask,
        placement: &Placement,
        previous: &Previous,
        surfaces: &SurfaceFrames,
        causes: [Cause; LANES],
    ) -> Self {
        let Placement { space, position, .. } = placement;
        let anchor = surfaces.point_in_world(previous.get(|it| it.anchor.origin));
        let mut against_ground = (*position - anchor).as_vec3();
        // An anchor means nothing once its surface is gone.
        let is_gone =
            (!surfaces.found).filter(|lane| previous.contacts[lane].surface != Entity::PLACEHOLDER);
        against_ground.set_where(is_gone, || written);

        // The anchor is in `f32` too.
        let from_surface =
            surfaces.found.select((*position - surfaces.origin).as_vec3(), Vec3x8::default());
        let (mut of_ground, with_anchor) =
            (written - against_ground, tolerance.fast_max(rounding_at(from_surface)));
        let ground_slipped = active & of_ground.max_abs_element().simd_gt(with_anchor);
        let mut tolerance = ground_slipped.select(with_anchor, tolerance);
        if ground_slipped.any() {
            let parent_moved =
                Mask::from_fn(|lane| space.has_parent() && causes[lane] >= Cause::ParentMoved);
            if parent_moved.any() {
                let (point, in_world) =
                    (previous.point().as_vec3(), rounding_at(position.as_vec3()));
                let moved = point - Vec3x8::from_fn(|lane| previous.contacts[lane].point);
                let has_moved = moved.max_abs_element().simd_gt(in_world);
                of_ground.set_where(parent_moved, || has_moved.select(moved, Vec3x8::default()));
                // The parent and the ground were each rounded on their own.
                tolerance.map_where(ground_slipped & parent_moved & has_moved, |it| {
                    it.fast_max(in_world)
                });
            }
            tolerance.map_where(ground_slipped, |it| it.fast_max(rounding_at(of_ground)));
        }
        Self { written, against_ground, ground_slipped, of_ground, tolerance }
    }

    /// How far the game has moved each entity and how far its ground has moved, less what both did alike.
    ///
    /// An entity that is left in place on a lift has not been moved, and nor has one whose whole world was
    /// shifted. Up and sideways are judged apart, so that a lift may run during a shift.
    #[inline(always)]
    pub fn apart(&self, up: Vec3x8) -> (Vec3x8, Vec3x8) {
        if !self.ground_slipped.any() {
            return (self.written, Vec3x8::default());
        }
        let split = |it: Vec3x8| [up * it.dot(up), it.reject_from_normalized(up)];
        let mut of_ground = Vec3x8::default();
        for (against, ground) in split(self.against_ground).into_iter().zip(split(self.of_ground)) {
            of_ground = (self.ground_slipped & !are_alike(against + ground, against))
                .select(of_ground + ground, of_ground);
        }
        (self.ground_slipped.select(self.against_ground + of_ground, self.written), of_ground)
    }

    /// The lanes whose parent has moved both in the world and against the ground.
    pub fn parent_crossed_ground(&self) -> Mask {
        let is_long = |it: Vec3x8| (it - self.written).max_abs_element().simd_gt(self.tolerance);
        self.ground_slipped
            .and(|| is_long(self.against_ground) & is_long(self.against_ground + self.of_ground))
    }
}

/// Whether an entity that has `moved` so far, of which this much is `against_ground`, went with its ground.
pub(crate) fn are_alike(moved: Vec3x8, against_ground: Vec3x8) -> Mask {
    (ALIKE * ALIKE * against_ground.length_squared()).simd_lt(moved.length_squared())
}

/// How far a few operations in `f32` can move a point.
pub(crate) fn rounding_at(point: Vec3x8) -> f32x8 {
    8.0 * f32::EPSILON * point.max_abs_element().fast_max(f32x8::ONE)
}
