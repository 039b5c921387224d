//! Triangles for ground that has none, such as a function or a round collider.
//!
//! A square lattice is halved edge by edge. Whether an edge is halved depends on that edge alone, so neighbours
//! agree, and there are no cracks.

use core::ops::ControlFlow;

use bevy::prelude::*;

use super::cover::touch;

/// In offsets: the side of a square of the lattice, and the shortest edge.
const SQUARE: f32 = 50.0;
const SHORTEST: f32 = 1.0;

pub(super) struct Sampler<F> {
    /// The drape's offset, in proportion to which the ground is sampled.
    offset: f32,
    /// How far an edge may be from the ground, in world units.
    tolerance: f32,
    /// NaN where there is no ground.
    height: F,
}

/// A corner of a triangle, and what is known of the edge from it to the next corner.
#[derive(Clone, Copy)]
struct Corner {
    point: Vec3,
    is_edge_close: bool,
}

impl<F: Fn(Vec2) -> f32> Sampler<F> {
    /// For a drape that has this `offset`, and covers this `area` in all.
    ///
    /// The number of triangles goes with the area over the tolerance. So a large drape gets a wider tolerance, which
    /// still leaves most of the offset between it and the ground.
    pub fn new(offset: f32, area: f32, height: F) -> Self {
        /// In offsets.
        const TOLERANCES: [f32; 2] = [0.06, 0.2];
        const TOLERANCE_FOR_EACH_SQUARE: f32 = 2e-4;

        let squares = area / (SQUARE * offset).powi(2);
        let tolerance = (squares * TOLERANCE_FOR_EACH_SQUARE).clamp(TOLERANCES[0], TOLERANCES[1]);
        Self { offset, tolerance: tolerance * offset, height }
    }

    /// Calls `visit` on upward triangles that cover the `areas`. It breaks off early if it expects more than `most`.
    pub fn sample(
        &self,
        areas: &[Rect],
        most: usize,
        visit: &mut impl FnMut([Vec3; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        /// A few squares that are spread over a large area tell how many triangles all will have.
        const TRIAL_SQUARES: usize = 128;

        let Some(squares) = self.squares_in(areas, most / 2) else { return ControlFlow::Break(()) };
        let bounds = areas.iter().fold(Rect::EMPTY, |all, area| all.union(*area));
        let mut pending = Vec::new();
        // An odd stride does not fall into step with rows of an even length.
        let stride = (squares.len() / TRIAL_SQUARES) | 1;
        if stride > 1 {
            let mut expected = 0;
            for &square in squares.iter().step_by(stride) {
                self.divide(square, bounds, &mut pending, &mut |_| {
                    expected += stride;
                    if expected > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })?;
            }
        }
        squares.into_iter().try_for_each(|square| self.divide(square, bounds, &mut pending, visit))
    }

    /// Each square once. `None` if there are more than `most`.
    fn squares_in(&self, areas: &[Rect], most: usize) -> Option<Vec<IVec2>> {
        let mut squares = Vec::new();
        for area in areas {
            let first = (area.min / (SQUARE * self.offset)).floor();
            let last = (area.max / (SQUARE * self.offset)).floor();
            if squares.len() as f32 + (last - first + 1.0).element_product() > most as f32 {
                return None;
            }
            for row in first.y as i32..=last.y as i32 {
                squares.extend((first.x as i32..=last.x as i32).map(|column| ivec2(column, row)));
            }
        }
        squares.sort_unstable_by_key(|square| (square.y, square.x));
        squares.dedup();
        Some(squares)
    }

    /// Halves the two triangles of a `square` until they follow the ground, as far as they are within `bounds`.
    fn divide(
        &self,
        square: IVec2,
        bounds: Rect,
        pending: &mut Vec<[Corner; 3]>,
        visit: &mut impl FnMut([Vec3; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let [a, b, c, d] = [Vec2::ZERO, Vec2::Y, Vec2::X, Vec2::ONE]
            .map(|corner| self.corner_at((square.as_vec2() + corner) * (SQUARE * self.offset)));
        pending.extend([[a, b, c], [c, b, d]]);
        while let Some(corners) = pending.pop() {
            let triangle @ [a, b, c] = corners.map(|corner| corner.point);
            if !touch(bounds, Rect { min: a.min(b).min(c).xz(), max: a.max(b).max(c).xz() }) {
                continue;
            }
            match self.halves(corners) {
                Some(halves) => pending.extend(halves),
                None if (a + b + c).is_finite() => visit(triangle)?,
                None => {}
            }
        }
        ControlFlow::Continue(())
    }

    /// Halves the longest edge that is not close to the ground, if there is one.
    fn halves(&self, mut corners: [Corner; 3]) -> Option<[[Corner; 3]; 2]> {
        /// In square offsets. Halving can make a triangle thinner without end, and never shorter.
        const SLIVER: f32 = 0.1;

        let [a, b, c] = corners.map(|corner| corner.point.xz());
        if (b - a).perp_dot(c - a).abs() < SLIVER * self.offset * self.offset {
            return None;
        }
        let lengths = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
        let mut edges = [0, 1, 2];
        edges.sort_by(|&one, &other| lengths[other].total_cmp(&lengths[one]));
        for edge in edges {
            let [start, end, opposite] = [0, 1, 2].map(|step| corners[(edge + step) % 3]);
            if start.is_edge_close || self.is_close(start.point, end.point) {
                corners[edge].is_edge_close = true;
            } else {
                let middle = self.corner_at(start.point.xz().midpoint(end.point.xz()));
                let across = Corner { is_edge_close: false, ..opposite };
                return Some([[start, middle, opposite], [middle, end, across]]);
            }
        }
        None
    }

    /// Whether an edge follows the ground, is wholly off it, or is too short to halve.
    fn is_close(&self, start: Vec3, end: Vec3) -> bool {
        if start.xz().distance(end.xz()) <= SHORTEST * self.offset {
            return true;
        }
        let middle = start.midpoint(end);
        if start.y.is_nan() && end.y.is_nan() {
            return (self.height)(middle.xz()).is_nan();
        }
        // An edge that bends both ways is right at its middle, so its quarters are tried too.
        [middle, start.midpoint(middle), middle.midpoint(end)]
            .into_iter()
            .all(|point| (point.y - (self.height)(point.xz())).abs() <= self.tolerance)
    }

    fn corner_at(&self, at: Vec2) -> Corner {
        Corner { point: vec3(at.x, (self.height)(at), at.y), is_edge_close: false }
    }
}
