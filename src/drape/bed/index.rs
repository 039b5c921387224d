//! Finding the cells near a place.

use bevy::{math::DVec3, prelude::*};

use super::cell::Cell;
use crate::compat::bounding::Aabb3d;
use crate::ground::{AabbIndex, Segment};

/// So few cells are quicker to test one by one. A stretch of a road has about a hundred.
const FEW: usize = 256;
const WORD: usize = u64::BITS as usize;

pub(crate) struct CellIndex {
    /// For each cell: the low x and z of its bounds, and then minus the high ones. One comparison then tests all four.
    bounds: Vec<Vec4>,
    /// `None` for few cells.
    many: Option<AabbIndex>,
}

impl CellIndex {
    pub fn new<'a>(cells: impl ExactSizeIterator<Item = &'a Cell> + Clone) -> Self {
        let rects = cells.map(|cell| cell.bounds);
        let bounds = rects.clone().map(|rect| Vec4::from((rect.min, -rect.max))).collect();
        let flat_box = |rect: Rect| Aabb3d {
            min: on_ground(rect.min).into(),
            max: on_ground(rect.max).into(),
        };
        let many =
            (rects.len() > FEW).then(|| AabbIndex::new(rects.map(flat_box).zip(0..).collect()));
        Self { bounds, many }
    }

    /// Makes `found` the numbers of the cells whose bounds touch an `area`, in order.
    pub fn find(&self, area: Rect, found: &mut Vec<usize>) {
        let limits = Vec4::from((area.max, -area.min));
        found.clear();
        if let Some(many) = &self.many {
            let [min, max] = [area.min, area.max].map(|corner| on_ground(corner).as_dvec3());
            let column = Segment {
                origin: min.midpoint(max),
                direction: DVec3::Y,
                range: (-1.0, 1.0),
                padding: (max - min) / 2.0,
            };
            many.along(&column, |cell| found.push(cell as usize));
            found.retain(|&cell| self.bounds[cell].cmple(limits).all());
            found.sort_unstable();
            found.dedup();
            return;
        }
        // Gathering bits first spares the processor a guess at each cell.
        for (first, chunk) in (0..).step_by(WORD).zip(self.bounds.chunks(WORD)) {
            let mut bits = 0;
            for bounds in chunk.iter().rev() {
                bits = bits << 1 | u64::from(bounds.cmple(limits).all());
            }
            while bits != 0 {
                found.push(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// A flood fill of the indexed `cells`, from those that are reached already. It goes from a cell to each one
    /// that it `leads_onto`, among those whose bounds are within a `margin` of its own.
    pub fn flood(
        &self,
        cells: &[Cell],
        is_reached: &mut [bool],
        margin: f32,
        leads_onto: impl Fn(&Cell, &Cell) -> bool,
    ) {
        let mut pending: Vec<usize> = (0..cells.len()).filter(|&cell| is_reached[cell]).collect();
        let mut neighbours = Vec::new();
        while let Some(cell) = pending.pop() {
            let cell = &cells[cell];
            self.find(cell.bounds.inflate(margin), &mut neighbours);
            for &next in &neighbours {
                if !is_reached[next] && leads_onto(cell, &cells[next]) {
                    is_reached[next] = true;
                    pending.push(next);
                }
            }
        }
    }
}

fn on_ground(point: Vec2) -> Vec3 {
    vec3(point.x, 0.0, point.y)
}
