//! The edges of one tile, within the square from (0, 0) to (1, 1).

use arrayvec::ArrayVec;
use bevy::prelude::*;

use super::components::TileShape;
use crate::ground::shapes::outline::Edge;

/// How a picture is mirrored: first across the diagonal from its top left corner, then in x and y.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Flip {
    pub x: bool,
    pub y: bool,
    pub diagonal: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Tile {
    pub shape: TileShape,
    pub flip: Flip,
}

impl Tile {
    pub fn has_bad_slope(self) -> bool {
        let is_share = |height| (0.0..=1.0).contains(&height);
        matches!(self.shape, TileShape::Slope { left, right } if !(is_share(left) && is_share(right)))
    }

    /// All of its edges, whatever is beside it.
    fn edges(self) -> ArrayVec<Edge, 4> {
        let (left, right) = match self.shape {
            TileShape::Solid => (1.0, 1.0),
            TileShape::Slope { left, right } if left + right > 0.0 && !self.has_bad_slope() => {
                (left, right)
            }
            TileShape::Platform => {
                let [a, b] = [Vec2::ONE, Vec2::Y].map(|it| self.flipped(it));
                return [[a, b], [b, a]].into_iter().collect();
            }
            _ => return ArrayVec::new(),
        };
        let mut corners =
            [Vec2::ZERO, Vec2::X, vec2(1.0, right), vec2(0.0, left)].map(|it| self.flipped(it));
        if self.flip.x ^ self.flip.y ^ self.flip.diagonal {
            corners.reverse();
        }
        (0..4).map(|it| [corners[it], corners[(it + 1) % 4]]).filter(|[a, b]| a != b).collect()
    }

    /// Whether a point is inside its solid. A platform has none.
    pub fn contains(self, point: Vec2) -> bool {
        let edges = self.edges();
        edges.len() > 2 && edges.iter().all(|&[a, b]| (b - a).perp_dot(point - a) >= 0.0)
    }

    fn flipped(self, point: Vec2) -> Vec2 {
        let point = if self.flip.diagonal { 1.0 - point.yx() } else { point };
        Vec2::select(BVec2::new(self.flip.x, self.flip.y), 1.0 - point, point)
    }

    /// Calls `visit` on the parts of its edges that no solid covers. `beside` gives the tile one step away.
    pub fn outer_edges(self, beside: impl Fn(IVec2) -> Tile, mut visit: impl FnMut(Edge)) {
        for edge @ [from, to] in self.edges() {
            let Some(side) = side_of(edge) else {
                visit(edge);
                continue;
            };
            let neighbour = beside(side);
            let touching = neighbour.edges().into_iter().find(|&it| side_of(it) == Some(-side));
            let Some(cover) = touching.filter(|_| neighbour.shape != TileShape::Platform) else {
                visit(edge);
                continue;
            };
            // What is left of the edge before the cover begins, and after it ends.
            let (low, high) = (from.min(to), from.max(to));
            let [a, b] = cover.map(|it| (it + side.as_vec2()).clamp(low, high));
            let [first, last] = if (b - a).dot(to - from) >= 0.0 { [a, b] } else { [b, a] };
            [[from, first], [last, to]].into_iter().filter(|[a, b]| a != b).for_each(&mut visit);
        }
    }
}

/// The step to the next tile, if an edge lies along the side between the two.
fn side_of([a, b]: Edge) -> Option<IVec2> {
    let along = |a: f32, b: f32| i32::from(a == 1.0 && b == 1.0) - i32::from(a == 0.0 && b == 0.0);
    Some(ivec2(along(a.x, b.x), along(a.y, b.y))).filter(|&side| side != IVec2::ZERO)
}
