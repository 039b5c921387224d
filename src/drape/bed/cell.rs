//! A flat, convex part of the ground.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::linear::Linear;
use crate::ground::STEEPEST_SLOPE;

#[derive(Clone)]
pub(crate) struct Cell {
    /// At least three, in order.
    pub edges: SmallVec<[Edge; 3]>,
    /// The height of the ground.
    pub plane: Linear,
    pub bounds: Rect,
    /// Whether it is the underside of a face, which is ground only where there is nothing else.
    pub is_underside: bool,
}

/// It ends where the next starts.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub start: Vec2,
    /// Positive inside the cell. It is kept as it was given, and is not made anew from rounded corners. So the cell
    /// beyond has exactly the opposite.
    pub bound: Linear,
}

impl Cell {
    pub fn new(edges: SmallVec<[Edge; 3]>, plane: Linear, is_underside: bool) -> Self {
        let mut bounds = Rect::EMPTY;
        for edge in &edges {
            bounds = bounds.union_point(edge.start);
        }
        Self { edges, plane, bounds, is_underside }
    }

    pub fn corners(&self) -> impl Iterator<Item = Vec2> {
        self.edges.iter().map(|edge| edge.start)
    }

    /// Each edge, and the point at which it ends.
    pub fn edges_and_ends(&self) -> impl Iterator<Item = (Edge, Vec2)> {
        let ends = self.edges[1..].iter().chain(&self.edges[..1]).map(|next| next.start);
        self.edges.iter().copied().zip(ends)
    }

    /// The least and the greatest value that a `function` has in the cell.
    pub fn range_of(&self, function: Linear) -> (f32, f32) {
        let mut least = f32::INFINITY;
        let mut greatest = f32::NEG_INFINITY;
        for corner in self.corners() {
            least = least.min(function.at(corner));
            greatest = greatest.max(function.at(corner));
        }
        (least, greatest)
    }

    /// An area that the bounds of any cell which [`overlaps`](Self::overlaps) this one touch.
    pub fn inner_bounds(&self, rounding: f32) -> Rect {
        self.bounds.inflate(-rounding)
    }

    pub fn is_sheer(&self) -> bool {
        self.plane.gradient.length_squared() > STEEPEST_SLOPE * STEEPEST_SLOPE
    }

    /// Whether one is over the other, by more than the distance that `rounding` can make.
    pub fn overlaps(&self, other: &Self, rounding: f32) -> bool {
        let shared = self.bounds.max.min(other.bounds.max) - self.bounds.min.max(other.bounds.min);
        let reaches_into = |cell: &Self, visitor: &Self| {
            let is_crossed =
                |edge: &Edge| visitor.corners().any(|corner| edge.bound.at(corner) > rounding);
            cell.edges.iter().all(is_crossed)
        };
        shared.min_element() > rounding && reaches_into(self, other) && reaches_into(other, self)
    }

    /// The part in which a `bound` is positive. A corner within the distance `rounding` of the line counts as on it,
    /// so that no sliver is left.
    pub fn clipped(&self, bound: Linear, rounding: f32) -> Option<Self> {
        let on_line = rounding * bound.gradient.length();
        let value_at = |point| {
            let value = bound.at(point);
            if value.abs() <= on_line { 0.0 } else { value }
        };
        let (least, greatest) = self.range_of(bound);
        if greatest <= on_line {
            return (least >= -on_line && bound.wins_ties()).then(|| self.clone());
        } else if least >= -on_line {
            return Some(self.clone());
        }
        let mut edges = SmallVec::new();
        for (edge, end) in self.edges_and_ends() {
            let at_start = value_at(edge.start);
            let at_end = value_at(end);
            let crossing = || edge.start.lerp(end, at_start / (at_start - at_end));
            if at_start > 0.0 || (at_start == 0.0 && at_end >= 0.0) {
                edges.push(edge);
            }
            if at_start >= 0.0 && at_end < 0.0 {
                edges.push(Edge { start: crossing(), bound });
            } else if at_start < 0.0 && at_end > 0.0 {
                edges.push(Edge { start: crossing(), bound: edge.bound });
            }
        }
        Some(Self::new(edges, self.plane, self.is_underside))
    }
}

pub(super) fn edges_of(area: Rect) -> SmallVec<[Edge; 3]> {
    let edge = |start: Vec2, inward: Vec2| Edge {
        start,
        bound: Linear { at_origin: -inward.dot(start), gradient: inward },
    };
    SmallVec::from_iter([
        edge(area.min, Vec2::Y),
        edge(vec2(area.max.x, area.min.y), Vec2::NEG_X),
        edge(area.max, Vec2::NEG_Y),
        edge(vec2(area.min.x, area.max.y), Vec2::X),
    ])
}

#[test]
fn clipping_leaves_no_sliver() {
    let level = Linear { at_origin: 0.0, gradient: Vec2::ZERO };
    let square = Cell::new(edges_of(Rect::new(0.0, 0.0, 1.0, 1.0)), level, false);
    for (at_origin, gradient, corners) in [
        (-0.5, Vec2::X, Some(4)),
        (-1.0, Vec2::ONE, Some(3)),
        (-0.5, Vec2::ONE, Some(5)),
        (-1e-6, Vec2::ONE, Some(4)),
        (-0.999_999, Vec2::X, None),
        (-1.0, Vec2::ZERO, None),
        (1.0, Vec2::ZERO, Some(4)),
    ] {
        let clipped = square.clipped(Linear { at_origin, gradient }, 1e-5);
        assert_eq!(clipped.map(|cell| cell.edges.len()), corners, "{at_origin} {gradient}");
    }
}
