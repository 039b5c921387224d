//! Which of many boxes a ray may pass through.

use std::sync::OnceLock;

use bevy::math::{Rect, Vec2, Vec3Swizzles};

use super::grid::{CellRange, Grid};
use super::{bvh::Bvh, segment::Segment};
use crate::compat::bounding::Aabb3d;

/// So few boxes are quicker to test one by one.
const FEW: usize = 3;

/// Boxes, each with a key. Rays along Y use a grid, and others a BVH. Each is built on first use.
#[derive(Default)]
pub(crate) struct AabbIndex {
    items: Vec<(Aabb3d, u32)>,
    grid: OnceLock<Option<Grid>>,
    bvh: OnceLock<Bvh>,
}

impl AabbIndex {
    pub fn new(items: Vec<(Aabb3d, u32)>) -> Self {
        Self { items, ..Self::default() }
    }

    pub fn items(&self) -> &[(Aabb3d, u32)] {
        &self.items
    }

    /// Calls `visit` on the key of each box that the segment touches, and of some near it, some perhaps twice.
    #[inline]
    pub fn along(&self, segment: &Segment, mut visit: impl FnMut(u32)) {
        self.along_from(self.cells_at(segment), segment, |key| {
            visit(key);
            segment.range
        });
    }

    /// The cells of the grid that a segment passes over, if the grid serves for it. They can be prefetched.
    #[inline(always)]
    pub fn cells_at(&self, segment: &Segment) -> Option<CellRange<'_>> {
        let rect = segment.footprint().filter(|_| self.items.len() > FEW)?;
        Some(self.grid.get_or_init(|| self.build_grid()).as_ref()?.cells_at(rect))
    }

    /// As [`along`](Self::along), with the result of [`cells_at`](Self::cells_at). `visit` returns the part of the
    /// segment's range that is still of interest. In a tall stack, the boxes beyond that are then passed over.
    #[inline(always)]
    pub fn along_from(
        &self,
        cells: Option<CellRange>,
        segment: &Segment,
        mut visit: impl FnMut(u32) -> (f64, f64),
    ) {
        let is_done = cells.is_some_and(|cells| cells.visit(|key| _ = visit(key)));
        if !is_done && !self.items.is_empty() {
            self.along_without_grid(*segment, &mut visit);
        }
    }

    fn along_without_grid(&self, segment: Segment, visit: &mut dyn FnMut(u32) -> (f64, f64)) {
        let mut remaining = segment;
        let mut test = |items: &[u32]| {
            for (bounds, key) in items.iter().map(|&item| &self.items[item as usize]) {
                if remaining.touches(bounds) {
                    remaining.range = visit(*key);
                }
            }
            remaining.range
        };
        if self.items.len() <= FEW {
            test(&core::array::from_fn::<_, FEW, _>(|item| item as u32)[..self.items.len()]);
            return;
        }
        let box_of = |item: u32| self.items[item as usize].0;
        let bvh = self.bvh.get_or_init(|| Bvh::new(Bvh::sort(self.items.len(), box_of), box_of));
        bvh.along(segment, test);
    }

    fn build_grid(&self) -> Option<Grid> {
        let rects =
            self.items.iter().map(|(it, key)| (*key, Rect { min: it.min.xz(), max: it.max.xz() }));
        let finite = |corner: Vec2| Vec2::select(corner.is_finite_mask(), corner, Vec2::ZERO);
        let corners = rects.clone().flat_map(|(_, rect)| [rect.min, rect.max].map(finite));
        Grid::new(corners.fold(Rect::EMPTY, |all, it| all.union_point(it)), rects, 1.0, 4)
    }
}
