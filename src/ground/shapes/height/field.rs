//! What a batch of rays needs of a height field.

use bevy::math::{DVec2, Vec3};

use crate::contact::state::Hint;
use crate::ground::shapes::{line::Crossing, triangle_hit::LocalRay};

/// A shape with at most one point over each x and z, so that a ray along its Y needs no search.
pub(crate) trait HeightField: Send + Sync {
    /// Where a ray that points along +Y meets the ground, and the triangle that it meets there, if there is one.
    ///
    /// `None` leaves the ray to [`GroundShape::cross`](crate::GroundShape::cross), as at an edge or a hole.
    fn cross_upward(&self, ray: &LocalRay, smooth: bool) -> Option<(Crossing, Hint)>;

    /// Prefetches what [`cross_upward`](Self::cross_upward) will read for a ray at a local x and z.
    fn prefetch(&self, _at: DVec2) {}

    /// The corners of the triangle of a hint.
    fn triangle(&self, _hint: Hint) -> Option<[Vec3; 3]> {
        None
    }
}
