//! What a batch of rays needs of a height field.

use bevy::math::DVec2;

use crate::ground::shapes::line::Crossing;

/// A shape with at most one point over each x and z, so that a ray along its Y needs no search.
pub(crate) trait HeightField: Send + Sync {
    /// The ground over a local x and z, with its local height as the distance.
    ///
    /// `None` leaves the ray to [`GroundShape::cross`](crate::GroundShape::cross), as at an edge or a hole.
    fn over(&self, at: DVec2, smooth: bool) -> Option<Crossing>;

    /// Prefetches what [`over`](Self::over) will read.
    fn prefetch(&self, _at: DVec2) {}
}
