//! The base of a model: the part of it that touches the ground.

use bevy::prelude::*;

use crate::math::rotation_arc;

/// The share of a model's height that its base takes. A tenth would take in the leaves of a willow.
const BASE_HEIGHT: f32 = 0.02;

/// The base of an entity's model, in the entity's own units. With no model, it is [`NONE`](Self::NONE).
#[derive(Component, Clone, Copy, Debug, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct ModelBase {
    /// The middle of the base's bounds, at the height of its lowest point.
    pub foot: Vec3,
    /// Half the width and length of those bounds.
    pub half_size: Vec2,
    /// How far the base reaches from the foot, across the model's up.
    pub radius: f32,
}

impl ModelBase {
    pub const NONE: Self = Self { foot: Vec3::ZERO, half_size: Vec2::ZERO, radius: 0.0 };

    /// Measures triangles that are in the entity's own space. Those that are not finite are left out.
    pub(super) fn of(triangles: impl Iterator<Item = [Vec3; 3]>, model_up: Dir3) -> Self {
        let from_upright = rotation_arc(Vec3::Y, *model_up);
        let upright: Vec<_> = triangles
            .map(|corners| corners.map(|corner| from_upright.conjugate() * corner))
            .filter(|[a, b, c]| (*a + *b + *c).is_finite())
            .collect();
        let (lowest, highest) = (upright.as_flattened().iter())
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), it| {
                (low.min(it.y), high.max(it.y))
            });
        let top = lowest + BASE_HEIGHT * (highest - lowest);
        let points: Vec<_> = upright.iter().flat_map(|&corners| clip_below(corners, top)).collect();

        let bounds = points.iter().fold(Rect::EMPTY, |bounds, &point| bounds.union_point(point));
        let middle = bounds.center();
        let base = Self {
            foot: from_upright * vec3(middle.x, lowest, middle.y),
            half_size: bounds.half_size(),
            radius: points.iter().map(|point| point.distance(middle)).fold(0.0, f32::max),
        };
        if base.foot.is_finite() && base.radius.is_finite() { base } else { Self::NONE }
    }
}

/// The x and z of the corners of a triangle that is cut off at the height `top`.
fn clip_below([a, b, c]: [Vec3; 3], top: f32) -> impl Iterator<Item = Vec2> {
    let edges = [(a, b), (b, c), (c, a)].into_iter();
    let points = edges.flat_map(move |(from, to)| {
        let crossing = || from.lerp(to, (top - from.y) / (to.y - from.y));
        [(from.y <= top).then_some(from), ((from.y <= top) != (to.y <= top)).then(crossing)]
    });
    points.flatten().map(|point| point.xz())
}
