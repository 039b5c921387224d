//! Finding the cells near a place.

use bevy::prelude::*;

use super::cell::Cell;
use crate::ground::Grid;

/// So few cells are quicker to test one by one.
const FEW: usize = 64;

pub(crate) struct CellIndex {
    /// For each cell: the low x and z of its bounds, and then minus the high ones. One comparison then tests all four.
    bounds: Vec<Vec4>,
    /// `None` for few cells, and for those that would crowd a grid.
    grid: Option<Grid>,
}

impl CellIndex {
    pub fn new<'a>(cells: impl ExactSizeIterator<Item = &'a Cell> + Clone) -> Self {
        const GRID_CELLS_PER_ITEM: f32 = 0.25;
        const ENTRIES_PER_ITEM: usize = 4;

        let rects = cells.map(|cell| cell.bounds);
        let bounds = rects.clone().map(|rect| Vec4::from((rect.min, -rect.max))).collect();
        if rects.len() <= FEW {
            return Self { bounds, grid: None };
        }
        let extent = rects.clone().fold(Rect::EMPTY, |all, rect| all.union(rect));
        let grid = Grid::new(extent, (0..).zip(rects), GRID_CELLS_PER_ITEM, ENTRIES_PER_ITEM);
        Self { bounds, grid }
    }

    /// Makes `found` the numbers of the cells whose bounds touch an `area`, in order.
    pub fn find(&self, area: Rect, found: &mut Vec<usize>) {
        let limits = Vec4::from((area.max, -area.min));
        found.clear();
        if let Some(grid) = &self.grid {
            grid.cells_at(area).visit_all(|cell| found.push(cell as usize));
            found.retain(|&cell| self.bounds[cell].cmple(limits).all());
            found.sort_unstable();
            found.dedup();
            return;
        }
        // Gathering bits first spares the processor a guess at each cell.
        for (first, chunk) in (0..).step_by(FEW).zip(self.bounds.chunks(FEW)) {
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
}
