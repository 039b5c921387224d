//! Boxes around points, and around the parts of a shape that were edited.

use bevy::math::{Vec3, Vec3A};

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
