//! Which of many boxes a line passes through.

use std::sync::OnceLock;

use bevy::math::{Rect, Vec2, Vec3Swizzles, bounding::Aabb3d};

use super::{Grid, Segment, Tree};

/// So few boxes are quicker to test one by one.
const FEW: usize = 3;

/// Boxes, each with a value. Lines along Y use a grid and others a tree, each built on first use.
pub(crate) struct BoxIndex<T> {
    items: Vec<(Aabb3d, T)>,
    grid: OnceLock<Option<Grid>>,
    tree: OnceLock<Tree>,
}

impl<T> Default for BoxIndex<T> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl<T> BoxIndex<T> {
    pub fn new(items: Vec<(Aabb3d, T)>) -> Self {
        Self { items, grid: OnceLock::new(), tree: OnceLock::new() }
    }

    #[inline]
    pub fn items(&self) -> &[(Aabb3d, T)] {
        &self.items
    }

    /// Calls `visit` on the value of each box that the segment touches, some perhaps twice.
    #[inline]
    pub fn along(&self, segment: &Segment, mut visit: impl FnMut(&T)) {
        let vertical = segment.direction.x == 0.0 && segment.direction.z == 0.0;
        if !vertical {
            return self.along_any(segment, &mut visit);
        }
        // Height is ignored: nearly all vertical lines are endless.
        let (at, padding) = (segment.origin.xz(), segment.padding.xz());
        let rect = Rect { min: (at - padding).as_vec2(), max: (at + padding).as_vec2() };
        let mut test = |(bounds, value): &(Aabb3d, T)| {
            if (rect.min.cmple(bounds.max.xz()) & rect.max.cmpge(bounds.min.xz())).all() {
                visit(value);
            }
        };
        if self.items.len() <= FEW {
            return self.items.iter().for_each(test);
        }
        let grid = self.grid.get_or_init(|| self.build_grid()).as_ref();
        if !grid.is_some_and(|grid| grid.near(rect, |item| test(&self.items[item as usize]))) {
            self.along_any(segment, &mut visit);
        }
    }

    #[inline(never)]
    fn along_any(&self, segment: &Segment, visit: &mut dyn FnMut(&T)) {
        let mut test = |(bounds, value): &(Aabb3d, T)| {
            if segment.clip(bounds.min.into(), bounds.max.into()).is_some() {
                visit(value);
            }
        };
        if self.items.len() <= FEW {
            return self.items.iter().for_each(test);
        }
        let box_of = |item: u32| self.items[item as usize].0;
        let tree =
            self.tree.get_or_init(|| Tree::new(Tree::sort(self.items.len(), box_of), box_of));
        tree.along(*segment, |item| {
            test(&self.items[item as usize]);
            segment.range
        });
    }

    fn build_grid(&self) -> Option<Grid> {
        let rects = self
            .items
            .iter()
            .map(|(bounds, _)| Rect { min: bounds.min.xz(), max: bounds.max.xz() });
        let finite = |corner: Vec2| Vec2::select(corner.is_finite_mask(), corner, Vec2::ZERO);
        let corners = rects.clone().flat_map(|rect| [rect.min, rect.max]);
        let extent = corners.map(finite).fold(Rect::EMPTY, |all, corner| all.union_point(corner));
        Grid::new(extent, (0..).zip(rects), 16.0, 16)
    }
}
