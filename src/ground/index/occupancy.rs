//! A fine map that settles in one read whether a point is in one rectangle, or none.

use bevy::math::{Rect, UVec2, Vec2};

use super::grid::whole_within;

/// What may touch a cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Occupant(u16);

impl Occupant {
    pub const NONE: Self = Self(u16::MAX);
    pub const SEVERAL: Self = Self(u16::MAX - 1);

    /// The number of the rectangle. For `NONE` and `SEVERAL`, it is past the last.
    pub fn item(self) -> usize {
        self.0.into()
    }
}

pub(crate) struct OccupancyMap {
    origin: Vec2,
    cells_per_unit: Vec2,
    side: u32,
    cells: Vec<Occupant>,
}

impl OccupancyMap {
    /// A map of `extent`, whose outermost cells also take all that lies beyond it. There is none if
    /// the rectangles are too many, or lie too deep, for it to help.
    pub fn new(extent: Rect, rects: impl ExactSizeIterator<Item = Rect>) -> Option<Self> {
        /// Of tiles that meet edge to edge, this leaves three quarters of the cells to one tile.
        const CELLS_PER_ITEM: usize = 64;
        const MOST_ITEMS: usize = 1 << 14;
        const DEEPEST: usize = 8;

        let count = Some(rects.len()).filter(|count| (1..=MOST_ITEMS).contains(count))?;
        // One more, so that the edges of tiles do not fall on those of cells and spoil two.
        let side = (count * CELLS_PER_ITEM).isqrt().max(64) + 1;
        let mut map = Self {
            origin: extent.min,
            cells_per_unit: side as f32 / extent.size().max(Vec2::splat(1e-20)),
            side: side as u32,
            cells: vec![Occupant::NONE; side * side],
        };
        let mut allowance = DEEPEST * map.cells.len();
        for (item, rect) in rects.enumerate() {
            let first = map.cell(rect.min);
            let last = map.cell(rect.max).max(first);
            allowance = allowance.checked_sub((last - first + 1).element_product() as usize)?;
            for row in map.cells.chunks_mut(side).take(last.y as usize + 1).skip(first.y as usize) {
                for occupant in &mut row[first.x as usize..=last.x as usize] {
                    *occupant = if *occupant == Occupant::NONE {
                        Occupant(item as u16)
                    } else {
                        Occupant::SEVERAL
                    };
                }
            }
        }
        Some(map)
    }

    fn at(&self, point: Vec2) -> Occupant {
        let cell = self.cell(point);
        self.cells[(cell.y * self.side + cell.x) as usize]
    }

    /// What may touch a small `rect`.
    pub fn of(&self, rect: Rect) -> Occupant {
        let candidate = self.at(rect.min);
        if rect.min == rect.max {
            return candidate;
        }
        let occupant = |x: u32, y: u32| self.cells[(y * self.side + x) as usize];
        let (first, last) = (self.cell(rect.min), self.cell(rect.max));
        let corners =
            [occupant(last.x, first.y), occupant(first.x, last.y), occupant(last.x, last.y)];
        match last.cmple(first + 1).all() && corners == [candidate; 3] {
            true => candidate,
            false => Occupant::SEVERAL,
        }
    }

    fn cell(&self, point: Vec2) -> UVec2 {
        let at = (point - self.origin) * self.cells_per_unit;
        let [x, y, ..] = whole_within(at.extend(0.0).extend(0.0).to_array(), self.side - 1);
        UVec2::new(x, y)
    }
}
