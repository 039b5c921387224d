//! Crossing one edge of 2D ground.

use bevy::math::{DVec2, Vec2, Vec3Swizzles};

use crate::{compat::bounding::Aabb3d, ground::shapes::line::GroundLine};

/// From its first end to its second. The outside is on its right, as it is going counter-clockwise round a
/// solid.
pub(crate) type Edge = [Vec2; 2];

/// The cosine of 40°. Smooth normals go round a gentler turn, and a sharper one stays a corner.
const SHARPEST_SMOOTH_TURN: f64 = 0.766;

/// The box of an edge, at every z.
pub(super) fn box_of(&[a, b]: &Edge) -> Aabb3d {
    let (min, max) = (a.min(b).extend(f32::NEG_INFINITY), a.max(b).extend(f32::INFINITY));
    Aabb3d { min: min.into(), max: max.into() }
}

/// Reports where a line crosses an edge, if it does.
///
/// `edges_at` visits the edges that may end at a point. It is called only for smooth normals.
pub(crate) fn cross_edge(
    edge: Edge,
    line: &mut GroundLine,
    edges_at: impl Fn(Vec2, &mut dyn FnMut(Edge)),
) {
    let (origin, direction) = (line.origin().xy(), line.direction().xy());
    let [a, b] = edge.map(|end| end.as_dvec2() - origin);
    let (side_a, side_b) = (direction.perp_dot(a), direction.perp_dot(b));
    let gap = side_a.min(side_b).max(-side_a.max(side_b));
    if gap <= direction.perp().abs().dot(line.segment.padding.xy()) {
        let share = (side_a / (side_a - side_b)).clamp(0.0, 1.0);
        let distance = a.lerp(b, share).dot(direction) / direction.length_squared();
        let smooth = || {
            let [first, second] = [0, 1].map(|end| normal_at_end(edge, end, &edges_at));
            Some(first.lerp(second, share).extend(0.0))
        };
        line.offer(distance, (a - b).perp().extend(0.0), gap > 0.0, smooth);
    }
}

fn normal_of([a, b]: Edge) -> DVec2 {
    (a.as_dvec2() - b.as_dvec2()).perp().normalize_or_zero()
}

/// Halfway between the normal of an edge and that of the edge which goes on from this `end`.
fn normal_at_end(edge: Edge, end: usize, edges_at: impl Fn(Vec2, &mut dyn FnMut(Edge))) -> DVec2 {
    /// As a share of the edge. Ends that are nearer than this are one, but for rounding.
    const JOINED: f32 = 1e-3;

    let own = normal_of(edge);
    let mut straightest = (SHARPEST_SMOOTH_TURN, own);
    edges_at(edge[end], &mut |other| {
        let is_joined = other[1 - end].distance(edge[end]) <= JOINED * edge[0].distance(edge[1]);
        if is_joined && normal_of(other).dot(own) > straightest.0 {
            straightest = (normal_of(other).dot(own), normal_of(other));
        }
    });
    (own + straightest.1).normalize_or_zero()
}
