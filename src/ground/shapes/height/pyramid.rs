//! The lowest and highest ground in blocks of cells, so that a slanted ray can skip those that it flies over.

use bevy::math::UVec2;

use super::lattice::Lattice;

/// Level `n` has a block for each square of `2 << n` cells, row after row. The last has only one.
pub(super) struct HeightPyramid(Vec<Level>);

struct Level {
    columns: u32,
    blocks: Vec<HeightRange>,
}

/// The lowest height and the highest. Holes count for neither.
type HeightRange = (f32, f32);

const NOTHING: HeightRange = (f32::INFINITY, f32::NEG_INFINITY);

/// The range of the items from `first` to `last`, both included.
fn merged(first: UVec2, last: UVec2, item: impl Fn(UVec2) -> HeightRange) -> HeightRange {
    let mut all = NOTHING;
    for y in first.y..=last.y {
        for x in first.x..=last.x {
            let (low, high) = item(UVec2::new(x, y));
            all = (all.0.min(low), all.1.max(high));
        }
    }
    all
}

impl Level {
    fn new(size: UVec2, block: impl Fn(UVec2) -> HeightRange) -> Self {
        let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| UVec2::new(x, y)));
        Self { columns: size.x, blocks: places.map(block).collect() }
    }

    fn at(&self, at: UVec2) -> HeightRange {
        self.blocks[at.y as usize * self.columns as usize + at.x as usize]
    }
}

impl HeightPyramid {
    pub fn new(grid: &Lattice) -> Self {
        let height = |at| (grid.position(at).y, grid.position(at).y);
        let mut size = grid.size / 2;
        let mut level =
            Level::new(size, |at| merged(at * 2, (at * 2 + 2).min(grid.size - 1), height));
        let mut levels = Vec::new();
        while size != UVec2::ONE {
            let block = |at: UVec2| merged(at * 2, (at * 2 + 1).min(size - 1), |it| level.at(it));
            let coarser = Level::new((size + 1) / 2, block);
            levels.push(core::mem::replace(&mut level, coarser));
            size = (size + 1) / 2;
        }
        levels.push(level);
        Self(levels)
    }

    /// A range that holds all the ground in the cells from `first` to `last`.
    pub fn range(&self, [first, last]: [UVec2; 2]) -> HeightRange {
        let level =
            ((last - first).max_element().max(2).ilog2() as usize - 1).min(self.0.len() - 1);
        let shift = level as u32 + 1;
        merged(first >> shift, last >> shift, |at| self.0[level].at(at))
    }
}
