//! A few rectangles that cover a drape, seen from above.
//!
//! Only the ground in them is read, and only a change there makes the drape again. One rectangle would be mostly
//! empty for a long diagonal road, so a large drape is covered in rows:
//!
//! ```text
//!  ┌───┐
//!  │╲╲ │
//!  └─┬─┴─┐
//!    │╲╲ │
//!    └───┘
//! ```

use bevy::prelude::*;
use smallvec::{SmallVec, smallvec};

/// In world units: the depth of a row, and the widest gap that a rectangle spans.
const ROW: f32 = 8.0;
/// A drape that is no larger than so many rows gets one rectangle.
const FEWEST_ROWS: f32 = 3.0;
/// A drape that is larger than so many rows gets deeper ones.
const MOST_ROWS: f32 = 256.0;

pub(crate) struct Cover {
    pub areas: SmallVec<[Rect; 1]>,
    /// Around all of the areas.
    pub bounds: Rect,
}

impl Cover {
    /// Of `triangles` that lie within `bounds`. With a `hub`, it also covers a way from there to each of them.
    pub fn new(
        bounds: Rect,
        triangles: impl Iterator<Item = [Vec2; 3]>,
        hub: Option<Vec2>,
    ) -> Self {
        let bounds = hub.map_or(bounds, |hub| bounds.union_point(hub));
        let size = bounds.size().max_element();
        if size <= FEWEST_ROWS * ROW {
            return Self { areas: smallvec![bounds], bounds };
        }
        let mut rows = Rows { bounds, depth: ROW.max(size / MOST_ROWS), spans: Vec::new() };
        for triangle in triangles {
            rows.add(triangle);
        }
        let mut areas = rows.merged();
        if let Some(hub) = hub {
            for (index, area) in areas.iter().enumerate() {
                if !areas[..index].iter().any(|earlier| touch(*earlier, *area)) {
                    rows.add([hub, area.center(), area.center()]);
                }
            }
            areas = rows.merged();
        }
        Self { areas, bounds }
    }

    pub fn area(&self) -> f32 {
        self.areas.iter().map(|area| area.size().element_product()).sum()
    }

    /// Whether any of the line between two points is covered.
    pub fn touches_line(&self, [from, to]: [Vec2; 2]) -> bool {
        let across = (to - from).perp();
        self.areas.iter().any(|area| {
            touch(*area, Rect::from_corners(from, to))
                && across.dot(area.center() - from).abs() <= across.abs().dot(area.half_size())
        })
    }
}

/// Unlike `Rect::intersect`, this counts rectangles that have no area.
pub(super) fn touch(a: Rect, b: Rect) -> bool {
    (a.min.cmple(b.max) & b.min.cmple(a.max)).all()
}

struct Rows {
    bounds: Rect,
    depth: f32,
    spans: Vec<Span>,
}

/// What one triangle covers of one row.
struct Span {
    row: u32,
    low_x: f32,
    high_x: f32,
}

impl Rows {
    fn top_of(&self, row: u32) -> f32 {
        (self.bounds.min.y + row as f32 * self.depth).min(self.bounds.max.y)
    }

    fn add(&mut self, [a, b, c]: [Vec2; 3]) {
        let row_of = |point: Vec2| ((point.y - self.bounds.min.y) / self.depth) as u32;
        for row in row_of(a.min(b).min(c))..=row_of(a.max(b).max(c)) {
            let mut span = Span { row, low_x: f32::INFINITY, high_x: f32::NEG_INFINITY };
            for [from, to] in [[a, b], [b, c], [c, a]] {
                let corner = (row_of(from) == row).then_some(from.x);
                let crossings = [row, row + 1].map(|border| {
                    let share = (self.top_of(border) - from.y) / (to.y - from.y);
                    (0.0..=1.0).contains(&share).then(|| from.x.lerp(to.x, share))
                });
                for x in crossings.into_iter().chain([corner]).flatten() {
                    span.low_x = span.low_x.min(x);
                    span.high_x = span.high_x.max(x);
                }
            }
            if span.low_x <= span.high_x {
                self.spans.push(span);
            }
        }
    }

    fn merged(&mut self) -> SmallVec<[Rect; 1]> {
        self.spans.sort_by(|a, b| a.row.cmp(&b.row).then(a.low_x.total_cmp(&b.low_x)));
        self.spans.dedup_by(|next, last| {
            let is_near = next.row == last.row && next.low_x <= last.high_x + self.depth;
            if is_near {
                last.high_x = last.high_x.max(next.high_x);
            }
            is_near
        });
        let area_of = |span: &Span| {
            Rect::new(span.low_x, self.top_of(span.row), span.high_x, self.top_of(span.row + 1))
        };
        self.spans.iter().map(area_of).collect()
    }
}

#[test]
fn a_diagonal_line_is_covered_closely() {
    let [from, to] = [Vec2::splat(-70.0), Vec2::splat(70.0)];
    let bounds = Rect::from_corners(from, to);
    let aside = vec2(50.0, -50.0);
    for (hub, point, is_covered) in [
        (None, from, true),
        (None, Vec2::splat(3.3), true),
        (None, to, true),
        (None, vec2(10.0, 0.0), false),
        (None, aside, false),
        (Some(aside), aside, true),
    ] {
        let cover = Cover::new(bounds, [[from, to, to]].into_iter(), hub);
        assert_eq!(cover.touches_line([point, point + 1e-3]), is_covered, "{point}");
    }
}
