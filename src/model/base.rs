//! The base of a model: the part of it that touches the ground when it stands upright.

use arrayvec::ArrayVec;
use bevy::prelude::*;

/// The share of a model's height that its base takes. A tenth would take in the leaves of a willow.
pub(crate) const BASE_HEIGHT: f32 = 0.02;

/// In a space in which the model's up is +Y.
pub(super) struct Base {
    /// The model's triangles, cut off at the top of the base.
    pub triangles: Vec<[Vec3; 3]>,
    /// In x and z.
    pub bounds: Rect,
    /// The y of the model's lowest point.
    pub lowest: f32,
    /// Of the whole model.
    pub model_height: f32,
}

impl Base {
    pub fn of(model: &[[Vec3; 3]]) -> Self {
        let (lowest, highest) = (model.as_flattened().iter())
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), it| {
                (low.min(it.y), high.max(it.y))
            });
        let (top, mut triangles) = (lowest + BASE_HEIGHT * (highest - lowest), Vec::new());
        for polygon in model.iter().map(|&corners| clip_below(corners, top)) {
            triangles.extend((2..polygon.len()).map(|it| [0, it - 1, it].map(|it| polygon[it])));
        }
        let points = triangles.as_flattened().iter();
        let bounds = points.fold(Rect::EMPTY, |bounds, point| bounds.union_point(point.xz()));
        Self { triangles, bounds, lowest, model_height: highest - lowest }
    }

    /// The point with this x and z, at the height of the model's lowest.
    pub fn sole(&self, at: Vec2) -> Vec3 {
        vec3(at.x, self.lowest, at.y)
    }
}

/// The corners of a triangle that is cut off at the height `top`.
fn clip_below([a, b, c]: [Vec3; 3], top: f32) -> ArrayVec<Vec3, 4> {
    let edges = [(a, b), (b, c), (c, a)].into_iter();
    let points = edges.flat_map(move |(from, to)| {
        let crossing = || from.lerp(to, (top - from.y) / (to.y - from.y));
        [(from.y <= top).then_some(from), ((from.y <= top) != (to.y <= top)).then(crossing)]
    });
    points.flatten().collect()
}
