//! Boxes around points, and around the parts of a shape that were edited.

use bevy::math::{DAffine3, DVec3, Vec3, Vec3A};

use crate::compat::bounding::{Aabb3d, BoundingVolume, IntersectsVolume};

/// Holds nothing, and changes nothing that it is merged with.
pub(crate) const EMPTY: Aabb3d = Aabb3d { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

pub(crate) const EVERYWHERE: Aabb3d = Aabb3d { min: Vec3A::NEG_INFINITY, max: Vec3A::INFINITY };

/// The box around those of `points` that are finite.
pub(crate) fn box_around(points: impl IntoIterator<Item = Vec3>) -> Aabb3d {
    let finite = points.into_iter().map(Vec3A::from).filter(|point| point.is_finite());
    finite.fold(EMPTY, |bounds, point| Aabb3d {
        min: bounds.min.min(point),
        max: bounds.max.max(point),
    })
}

/// The least and the greatest corner of the box around a transformed one. The sides of either may be infinite.
pub(crate) fn transformed_box(transform: &DAffine3, [low, high]: [DVec3; 2]) -> [DVec3; 2] {
    let mut min = transform.translation;
    let mut max = transform.translation;
    for axis in 0..3 {
        let column = transform.matrix3.col(axis);
        // Zero times an infinite side is zero here, not NaN.
        let times = |side: f64| DVec3::select(column.cmpeq(DVec3::ZERO), column, column * side);
        let from_low = times(low[axis]);
        let from_high = times(high[axis]);
        min += from_low.min(from_high);
        max += from_low.max(from_high);
    }
    [min, max]
}

/// Merges many small boxes into one for each place that was edited.
#[derive(Default)]
pub(crate) struct Regions(pub Vec<Aabb3d>);

impl Regions {
    /// More separate places than this are not a few brush strokes, and not worth telling apart.
    const MOST: usize = 64;

    pub fn add(&mut self, bounds: Aabb3d) {
        if let Some(touching) = self.0.iter_mut().rev().find(|other| other.intersects(&bounds)) {
            *touching = touching.merge(&bounds);
        } else if self.0.len() < Self::MOST {
            self.0.push(bounds);
        } else {
            self.0 = vec![self.0.iter().fold(bounds, |all, other| all.merge(other))];
        }
    }
}
