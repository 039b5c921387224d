//! 2D ground from a list of points.

use core::fmt::Display;

use bevy::prelude::*;

use super::shape::Outline;
use crate::ground::index::area;
use crate::ground::shapes::shape::{GroundKind, GroundShape};

/// 2D ground along a line through points. Put it under an [`AlignSurface`](crate::AlignSurface).
///
/// An open line is ground on both sides, whichever way it runs. A line that ends on its first point
/// is the rim of a solid, and only its outside is ground.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// let hill = GroundPolyline::new([vec2(-400.0, 0.0), vec2(0.0, 120.0), vec2(400.0, 0.0)]);
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct GroundPolyline {
    /// Local x and y. A point that is not finite makes a gap. Default: none.
    #[cfg_attr(feature = "serialize", serde(with = "crate::settings::serde_floats::points"))]
    pub points: Vec<Vec2>,
}

impl GroundPolyline {
    /// A line through `points`, in order.
    #[must_use]
    pub fn new(points: impl IntoIterator<Item = Vec2>) -> Self {
        Self { points: points.into_iter().collect() }
    }
}

impl GroundKind for GroundPolyline {
    fn shape(&self) -> Result<impl GroundShape, impl Display> {
        let edges = self.points.array_windows().copied();
        let edges = edges.filter(|[a, b]: &[Vec2; 2]| a.is_finite() && b.is_finite() && a != b);
        let Some([start, _]) = edges.clone().next() else {
            return Err(
                "its GroundPolyline has no edge. Give it two different, finite points in a row.",
            );
        };
        let closed = self.points.first() == self.points.last();
        let winding: f64 = edges.clone().map(|[a, b]| area(start, a, b)).sum();
        let forward = edges.clone().filter(|_| !closed || winding >= 0.0);
        let backward = edges.filter(|_| !closed || winding <= 0.0).map(|[a, b]| [b, a]);
        Ok(Outline::new(forward.chain(backward)))
    }
}
