//! A flat grid of cells that finds the rectangles at a place.
//!
//! A cell lists the rectangles that begin in it, and answers for the next cell each way too. So most
//! rectangles are listed once, which makes the grid small and quick to build. A longer one is listed
//! again in every second cell.

use core::ops::Range;

use bevy::math::{Rect, UVec2, Vec2};
use wide::f32x4;

use crate::simd::prefetch::{prefetch, prefetch_element};

/// Positions are rounded to this many bits across the grid. A 16th is left for [`Steps::touches`].
const STEP_BITS: u32 = 15;
const LAST_STEP: u32 = (1 << STEP_BITS) - 1;
/// A row with more entries than this is slower to read than a tree is to descend.
const CROWDED: usize = u64::BITS as usize;
/// Searches that are within so many cells of each other each way can read the grid together.
const FEW_CELLS: u32 = 3;

pub(crate) struct Grid {
    origin: Vec2,
    steps_per_unit: Vec2,
    size: UVec2,
    /// The sides of [`FEW_CELLS`] cells.
    few_cells: Vec2,
    /// Cell `i` has `entries[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

/// An item and its rectangle, in 12 bytes.
#[derive(Clone, Copy, Default)]
struct Entry {
    steps: Steps,
    item: u32,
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
            steps_per_unit: LAST_STEP as f32 / sides,
            size: UVec2::ONE,
            few_cells: Vec2::ZERO,
            starts: Vec::new(),
            entries: Vec::new(),
        };
        let mut listed = Vec::with_capacity(items.size_hint().1.unwrap_or_default());
        items.for_each(|(item, rect)| listed.push(Entry { steps: grid.steps(rect), item }));

        let mut cells = listed.len() as f32 * cells_per_item;
        loop {
            let most = cells.clamp(1.0, LAST_STEP as f32);
            let columns = (cells * sides.x / sides.y).sqrt().max(1.0).min(most);
            grid.size = Vec2::new(columns, (cells / columns).clamp(1.0, most)).as_uvec2();
            let listings =
                listed.iter().map(|entry| grid.listed_in(entry.steps).1.element_product());
            let entries: usize = listings.map(|count| count as usize).sum();
            if 2 * entries > CROWDED * grid.size.element_product() as usize {
                return None;
            } else if entries <= listed.len() * entries_per_item {
                grid.few_cells = FEW_CELLS as f32 * sides / grid.size.as_vec2();
                grid.fill(&listed, entries);
                return Some(grid);
            }
            cells *= 0.7;
        }
    }

    /// A counting sort by cell.
    fn fill(&mut self, listed: &[Entry], entry_count: usize) {
        let mut ends = vec![0u32; self.size.element_product() as usize + 1];
        listed.iter().for_each(|entry| self.for_each_listing(entry.steps, |cell| ends[cell] += 1));
        let mut total = 0;
        for end in &mut ends {
            total += *end;
            *end = total;
        }
        // Filling each cell from its end leaves `ends` holding the starts.
        let mut entries = vec![Entry::default(); entry_count];
        for &entry in listed.iter().rev() {
            self.for_each_listing(entry.steps, |cell| {
                ends[cell] -= 1;
                entries[ends[cell] as usize] = entry;
            });
        }
        (self.starts, self.entries) = (ends, entries);
    }

    /// The first cell that lists a rectangle, and how many do, each way.
    fn listed_in(&self, steps: Steps) -> (UVec2, UVec2) {
        let [first, last] = self.cells(steps);
        (first, (last - first) / 2 + 1)
    }

    fn for_each_listing(&self, steps: Steps, mut visit: impl FnMut(usize)) {
        let (first, count) = self.listed_in(steps);
        let first = first.y * self.size.x + first.x;
        if count == UVec2::ONE {
            return visit(first as usize);
        }
        for row in 0..count.y {
            (0..count.x)
                .for_each(|column| visit((first + 2 * (row * self.size.x + column)) as usize));
        }
    }

    #[inline(always)]
    pub fn cells_at(&self, rect: Rect) -> CellRange<'_> {
        let steps = self.steps(rect);
        let [first, last] = self.cells(steps);
        CellRange { grid: self, steps, first: first.saturating_sub(UVec2::ONE), last }
    }

    /// Whether a rectangle is at most [`FEW_CELLS`] wide each way.
    #[inline(always)]
    pub fn is_within_few_cells(&self, rect: Rect) -> bool {
        rect.size().cmple(self.few_cells).all()
    }

    /// Never decreases as the rectangle moves on, so rectangles that touch get steps that touch.
    fn steps(&self, rect: Rect) -> Steps {
        let lanes = |low: Vec2, high: Vec2| f32x4::from_array([low.x, low.y, high.x, high.y]);
        let steps = (lanes(rect.min, rect.max) - lanes(self.origin, self.origin))
            * lanes(self.steps_per_unit, self.steps_per_unit);
        let [x0, y0, x1, y1] = whole_within(steps.to_array(), LAST_STEP).map(|step| step as u16);
        Steps([x0, y0, x1.max(x0), y1.max(y0)])
    }

    /// The first and the last cell that a rectangle covers.
    fn cells(&self, Steps([x0, y0, x1, y1]): Steps) -> [UVec2; 2] {
        let cell = |x: u16, y: u16| (UVec2::new(x.into(), y.into()) * self.size) >> STEP_BITS;
        [cell(x0, y0), cell(x1, y1)]
    }
}

/// Each value rounded down into `0..=most`, and NaN to 0. It takes far fewer steps than `as` does.
fn whole_within(values: [f32; 4], most: u32) -> [u32; 4] {
    let within = f32x4::from_array(values).max(f32x4::ZERO).fast_min(f32x4::splat(most as f32));
    within.fast_trunc_int().to_array().map(|whole| whole as u32)
}

/// The cells that answer for a rectangle.
#[derive(Clone, Copy)]
pub(crate) struct CellRange<'a> {
    grid: &'a Grid,
    steps: Steps,
    first: UVec2,
    last: UVec2,
}

impl<'a> CellRange<'a> {
    /// Calls `visit` on every item that may touch a small rectangle, some perhaps twice.
    ///
    /// Returns `false`, perhaps part of the way through, if a tree would be quicker.
    #[inline(always)]
    pub fn visit(self, visit: impl FnMut(u32)) -> bool {
        self.visit_for(1, visit)
    }

    /// As [`visit`](Self::visit), for a rectangle that holds so many `searches`, which share the cost.
    #[inline(always)]
    pub fn visit_for(self, searches: usize, mut visit: impl FnMut(u32)) -> bool {
        let widest = if searches > 1 { FEW_CELLS + 3 } else { 2 };
        if (self.last - self.first).max_element() > widest {
            return false;
        }
        for entries in self.rows() {
            if entries.len() <= CROWDED {
                self.among(entries, &mut visit);
            } else if entries.len() <= searches * CROWDED {
                entries.chunks(CROWDED).for_each(|entries| self.among(entries, &mut visit));
            } else {
                return false;
            }
        }
        true
    }

    /// As [`visit`](Self::visit), for a rectangle of any size. Returns the number of rows and entries that it read.
    pub fn visit_all(self, mut visit: impl FnMut(u32)) -> usize {
        let chunks = self.rows().flat_map(|entries| entries.chunks(CROWDED));
        chunks.for_each(|entries| self.among(entries, &mut visit));
        self.rows().map(|entries| 1 + entries.len()).sum()
    }

    /// Prefetches the start of its first and last row.
    pub fn prefetch_starts(self) {
        let Self { grid, first, last, .. } = self;
        prefetch_element(&grid.starts, first.y * grid.size.x + last.x);
        prefetch_element(&grid.starts, last.y * grid.size.x + last.x);
    }

    /// Prefetches the entries of each row, whose start is known by now.
    #[inline(always)]
    pub fn prefetch_entries(self) {
        for entries in self.rows() {
            prefetch::<2, _>(entries);
        }
    }

    /// The entries of each row, from those of its first cell to those of its last.
    #[inline(always)]
    fn rows(self) -> impl Iterator<Item = &'a [Entry]> {
        let Self { grid, first, last, .. } = self;
        Range { start: first.y, end: last.y + 1 }.map(move |row| {
            let start_of =
                |column: u32| grid.starts[(row * grid.size.x + column) as usize] as usize;
            &grid.entries[start_of(first.x)..start_of(last.x + 1)]
        })
    }

    /// Calls `visit` on the items of those `entries`, at most [`CROWDED`], that touch the rectangle.
    #[inline(always)]
    fn among(self, entries: &[Entry], mut visit: impl FnMut(u32)) {
        // Gathering bits first spares the processor a guess at each entry.
        let touches = |entry: &Entry| u64::from(entry.steps.touches(self.steps));
        let mut bits = entries.iter().rev().fold(0, |bits, entry| bits << 1 | touches(entry));
        while bits != 0 {
            visit(entries[bits.trailing_zeros() as usize].item);
            bits &= bits - 1;
        }
    }
}

/// A rectangle, in steps across the grid: low x, low y, high x, high y.
#[derive(Clone, Copy, Default)]
struct Steps([u16; 4]);

impl Steps {
    /// Four comparisons in one subtraction: a lane keeps its top bit unless it had to borrow.
    fn touches(self, other: Self) -> bool {
        const TOP_BITS: u64 = 0x8000_8000_8000_8000;
        /// Counting the last two lanes backward turns their comparisons round.
        const BACKWARD: u64 = 0x7fff_7fff_0000_0000;

        let pack = |Self([a, b, c, d]): Self| {
            u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48
        };
        let limits = pack(other).rotate_left(32) ^ BACKWARD | TOP_BITS;
        (limits - (pack(self) ^ BACKWARD)) & TOP_BITS == TOP_BITS
    }
}
