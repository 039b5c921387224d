//! Where a contact is by now, on a surface that may have moved.

use bevy::prelude::*;

use crate::{contact::GroundContact, ground::Ground};

impl GroundContact {
    /// The point and the normal, where their surface has taken them.
    #[inline]
    pub(super) fn at_anchor(&self, ground: &Ground) -> Option<(Vec3, Vec3)> {
        let (surface, anchor) = (ground.surface(self.surface)?, &self.state.anchor);
        let point = surface.to_world().transform_point3(anchor.point.as_dvec3());
        Some((point.as_vec3(), surface.rotation * anchor.normal))
    }

    /// Whether that is where they are, but for rounding. A miss has only a point.
    pub(super) fn is_at_anchor(&self, ground: &Ground) -> bool {
        const ROUNDING: f32 = 8.0 * f32::EPSILON;

        let size = self.point.abs().max(self.state.anchor.point.abs()).max_element().max(1.0);
        self.at_anchor(ground).is_some_and(|(point, normal)| {
            point.abs_diff_eq(self.point, ROUNDING * size)
                && (!self.is_hit() || normal.abs_diff_eq(self.normal, ROUNDING))
        })
    }
}
