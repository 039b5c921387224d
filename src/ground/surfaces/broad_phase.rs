//! Which surfaces a ray may meet.

use crate::compat::bounding::Aabb3d;
use crate::ground::index::{AabbIndex, CellRange, EMPTY, Segment};

/// The index that has a slot's present AABB. An entry for the slot in the other is out of date.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Neither,
    Fixed,
    Moving,
}

/// The AABB of the surface in each slot.
///
/// The index is in two parts, so that a few moving platforms do not rebuild that of a city.
#[derive(Default)]
pub(crate) struct BroadPhase {
    bounds: Vec<Aabb3d>,
    parts: Vec<Part>,
    fixed: AabbIndex,
    moving: AabbIndex,
    /// The slots that were set since the last rebuild.
    pending: Vec<u32>,
}

impl BroadPhase {
    /// Gives a slot its AABB, or empties it. Searches see the change after [`rebuild`](Self::rebuild).
    pub fn set(&mut self, slot: u32, bounds: Option<Aabb3d>) {
        let count = self.parts.len().max(slot as usize + 1);
        self.bounds.resize(count, EMPTY);
        self.parts.resize(count, Part::Neither);
        self.bounds[slot as usize] = bounds.unwrap_or(EMPTY);
        self.parts[slot as usize] = bounds.map_or(Part::Neither, |_| Part::Moving);
        self.pending.push(slot);
    }

    /// `count` is the number of slots that have an AABB.
    pub fn rebuild(&mut self, count: usize) {
        if self.pending.is_empty() {
            return;
        }
        let mut recent = core::mem::take(&mut self.pending);
        recent.extend(self.moving.items().iter().map(|&(_, slot)| slot));
        recent.retain(|&slot| self.parts[slot as usize] == Part::Moving);
        recent.sort_unstable();
        recent.dedup();
        let still_fixed = count - recent.len();
        let out_of_date = self.fixed.items().len() - still_fixed;
        // One index is quicker to search than two, so merge them unless most has stayed as it was.
        if 4 * (recent.len() + out_of_date) >= still_fixed {
            recent.drain(..).for_each(|slot| self.parts[slot as usize] = Part::Fixed);
            let slots = (0..).zip(&self.parts).filter(|(_, part)| **part == Part::Fixed);
            self.fixed = self.index_of(slots.map(|(slot, _)| slot));
        }
        self.moving = self.index_of(recent.into_iter());
    }

    fn index_of(&self, slots: impl Iterator<Item = u32>) -> AabbIndex {
        AabbIndex::new(slots.map(|slot| (self.bounds[slot as usize], slot)).collect())
    }

    pub fn touches(&self, slot: u32, segment: &Segment) -> bool {
        segment.touches(&self.bounds[slot as usize])
    }

    /// The part of a segment's range that is inside the AABB of a slot.
    pub fn clip(&self, slot: u32, segment: &Segment) -> Option<(f64, f64)> {
        let bounds = &self.bounds[slot as usize];
        segment.clip(bounds.min.into(), bounds.max.into())
    }

    /// The first step of a search, whose result can be prefetched.
    #[inline(always)]
    pub fn cells_at(&self, segment: &Segment) -> Option<CellRange<'_>> {
        self.fixed.cells_at(segment)
    }

    /// Calls `visit` on each slot whose AABB the segment touches, and on some near it, some perhaps twice. It returns
    /// the part of the segment's range that is still of interest.
    #[inline(always)]
    pub fn along(
        &self,
        cells: Option<CellRange>,
        segment: &Segment,
        mut visit: impl FnMut(u32) -> (f64, f64),
    ) {
        let mut range = segment.range;
        let mut visit_in = |part: Part, slot: u32| {
            if self.parts[slot as usize] == part {
                range = visit(slot);
            }
            range
        };
        self.fixed.along_from(cells, segment, |slot| visit_in(Part::Fixed, slot));
        if !self.moving.items().is_empty() {
            let cells = self.moving.cells_at(segment);
            self.moving.along_from(cells, segment, |slot| visit_in(Part::Moving, slot));
        }
    }
}
