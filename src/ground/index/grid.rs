//! A flat grid of cells, each listing the rectangles that touch it.

use core::ops::Range;

use bevy::math::{Rect, UVec2, Vec2};

/// An entry is an item's number, under eight bits that say which quarters of the cell it spans.
const ITEM_BITS: u32 = 24;
/// Items are numbered below this.
pub(crate) const MOST_ITEMS: usize = 1 << ITEM_BITS;
/// Positions are rounded to this many bits across the grid.
const POSITION_BITS: u32 = 16;
/// A cell with more entries than this is slower to read than a tree is to descend.
const CROWDED: usize = 96;

/// A rectangle, in steps across the grid: low x, low y, high x, high y.
type Steps = [u16; 4];

pub(crate) struct Grid {
    origin: Vec2,
    steps_per_unit: Vec2,
    size: UVec2,
    /// Cell `i` has `entries[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl Grid {
    /// A grid over `extent`, whose outermost cells also take all that lies beyond it.
    ///
    /// It has `cells_per_item` if that fits in `entries_per_item`, and is coarser otherwise. If long
    /// or stacked items would crowd most cells, there is none.
    pub fn new(
        extent: Rect,
        items: impl Iterator<Item = (u32, Rect)>,
        cells_per_item: f32,
        entries_per_item: usize,
    ) -> Option<Self> {
        let sides = extent.size().max(Vec2::splat(1e-20));
        let mut grid = Self {
            origin: extent.min,
            steps_per_unit: f32::from(u16::MAX) / sides,
            size: UVec2::ONE,
            starts: Vec::new(),
            entries: Vec::new(),
        };
        let mut listed = Vec::with_capacity(items.size_hint().1.unwrap_or_default());
        listed.extend(items.map(|(item, rect)| (item, grid.steps(rect))));

        let mut cells = listed.len() as f32 * cells_per_item;
        loop {
            let most = cells.clamp(1.0, (1 << (POSITION_BITS - 2)) as f32);
            let columns = (cells * sides.x / sides.y).sqrt().max(1.0).min(most);
            grid.size = Vec2::new(columns, (cells / columns).clamp(1.0, most)).as_uvec2();
            let touched = listed.iter().map(|&(_, steps)| grid.quarters(steps).cell_count());
            let entries: usize = touched.sum();
            if entries > CROWDED * grid.size.element_product() as usize {
                return None;
            } else if entries <= listed.len() * entries_per_item {
                grid.fill(&listed, entries);
                return Some(grid);
            }
            cells *= 0.7;
        }
    }

    /// A counting sort by cell.
    fn fill(&mut self, items: &[(u32, Steps)], entry_count: usize) {
        let mut ends = vec![0u32; self.size.element_product() as usize + 1];
        for &(_, steps) in items {
            self.quarters(steps).each_cell(self.size.x, |cell, _| ends[cell] += 1);
        }
        let mut total = 0;
        for end in &mut ends {
            total += *end;
            *end = total;
        }
        // Filling each cell from its end leaves `ends` holding the starts.
        let mut entries = vec![0; entry_count];
        for &(item, steps) in items.iter().rev() {
            self.quarters(steps).each_cell(self.size.x, |cell, mask| {
                ends[cell] -= 1;
                entries[ends[cell] as usize] = mask << ITEM_BITS | item;
            });
        }
        (self.starts, self.entries) = (ends, entries);
    }

    /// Calls `visit` on every item that may touch a small `rect`, some perhaps twice.
    ///
    /// Gives `false`, perhaps part of the way through, if a tree would be quicker.
    #[inline]
    pub fn near(&self, rect: Rect, visit: impl FnMut(u32)) -> bool {
        let quarters = self.quarters(self.steps(rect));
        quarters.cell_count() <= 4 && self.visit(quarters, CROWDED, visit)
    }

    /// The same for a `rect` of any size. Gives the number of cells that it read.
    pub fn within(&self, rect: Rect, visit: impl FnMut(u32)) -> usize {
        let quarters = self.quarters(self.steps(rect));
        self.visit(quarters, usize::MAX, visit);
        quarters.cell_count()
    }

    #[inline(always)]
    fn visit(&self, quarters: Quarters, most: usize, mut visit: impl FnMut(u32)) -> bool {
        let mut complete = true;
        quarters.each_cell(self.size.x, |cell, mask| {
            let entries = self.entries_of(cell);
            complete &= entries.len() <= most;
            if complete {
                for &entry in &self.entries[entries] {
                    let shared = entry >> ITEM_BITS & mask;
                    if (shared & 0x0f != 0) & (shared & 0xf0 != 0) {
                        visit(entry & (MOST_ITEMS as u32 - 1));
                    }
                }
            }
        });
        complete
    }

    #[inline]
    fn entries_of(&self, cell: usize) -> Range<usize> {
        self.starts[cell] as usize..self.starts[cell + 1] as usize
    }

    /// Never decreases as the rectangle moves on, so rectangles that touch get steps that touch.
    #[inline]
    fn steps(&self, rect: Rect) -> Steps {
        let low = (rect.min - self.origin) * self.steps_per_unit;
        let high = (rect.max - self.origin) * self.steps_per_unit;
        [low.x as u16, low.y as u16, high.x as u16, high.y as u16]
    }

    #[inline]
    fn quarters(&self, [x0, y0, x1, y1]: Steps) -> Quarters {
        let quarter = |step: u16, cells: u32| (u32::from(step) * cells) >> (POSITION_BITS - 2);
        Quarters {
            x: [quarter(x0, self.size.x), quarter(x1.max(x0), self.size.x)],
            y: [quarter(y0, self.size.y), quarter(y1.max(y0), self.size.y)],
        }
    }
}

/// The first and last quarter of a cell that a rectangle spans, each way.
#[derive(Clone, Copy)]
struct Quarters {
    x: [u32; 2],
    y: [u32; 2],
}

impl Quarters {
    #[inline]
    fn cell_count(self) -> usize {
        let count = |span| cells(span).len();
        count(self.x) * count(self.y)
    }

    /// Calls `visit` with each cell's number and the mask of the quarters spanned in it.
    #[inline(always)]
    fn each_cell(self, columns: u32, mut visit: impl FnMut(usize, u32)) {
        let mask = |[first, last]: [u32; 2], cell: u32| {
            let skipped_below = first.saturating_sub(cell * 4);
            let skipped_above = (cell * 4 + 3).saturating_sub(last);
            0xf << skipped_below & 0xf >> skipped_above
        };
        for row in cells(self.y) {
            let row_mask = mask(self.y, row) << 4;
            for column in cells(self.x) {
                visit((row * columns + column) as usize, row_mask | mask(self.x, column));
            }
        }
    }
}

#[inline(always)]
fn cells([first, last]: [u32; 2]) -> Range<u32> {
    first / 4..last / 4 + 1
}
