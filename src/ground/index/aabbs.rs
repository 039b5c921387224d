//! Which of many boxes a ray passes through.

use std::sync::OnceLock;

use bevy::math::{Rect, Vec2, Vec3Swizzles};

use super::occupancy::{OccupancyMap, Occupant};
use super::{bvh::Bvh, grid::Grid, segment::Segment};
use crate::compat::bounding::Aabb3d;

/// So few boxes are quicker to test one by one.
const FEW: usize = 3;

/// Boxes, each with a value. Rays along Y use a map and then a grid, and others a BVH. Each is
/// built on first use.
pub(crate) struct AabbIndex<T> {
    items: Vec<(Aabb3d, T)>,
    occupancy: OnceLock<Option<OccupancyMap>>,
    grid: OnceLock<Option<Grid>>,
    bvh: OnceLock<Bvh>,
}

impl<T> Default for AabbIndex<T> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl<T> AabbIndex<T> {
    pub fn new(items: Vec<(Aabb3d, T)>) -> Self {
        Self { items, occupancy: OnceLock::new(), grid: OnceLock::new(), bvh: OnceLock::new() }
    }

    pub fn items(&self) -> &[(Aabb3d, T)] {
        &self.items
    }

    /// Calls `visit` on the value of each box that the segment touches, some perhaps twice.
    pub fn along(&self, segment: &Segment, mut visit: impl FnMut(&T)) {
        let vertical = segment.direction.x == 0.0 && segment.direction.z == 0.0;
        if !vertical {
            return self.along_any(*segment, &mut visit);
        }
        // Height is ignored: nearly all vertical rays are endless.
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
        match self.occupancy().map_or(Occupant::SEVERAL, |occupancy| occupancy.of(rect)) {
            Occupant::NONE => {}
            Occupant::SEVERAL if self.by_grid(rect, &mut test) => {}
            Occupant::SEVERAL => self.along_any(*segment, &mut visit),
            occupant => test(&self.items[occupant.item()]),
        }
    }

    fn occupancy(&self) -> Option<&OccupancyMap> {
        self.occupancy.get_or_init(|| OccupancyMap::new(self.extent(), self.rects())).as_ref()
    }

    /// Returns `false` if the grid does not serve.
    fn by_grid(&self, rect: Rect, test: &mut impl FnMut(&(Aabb3d, T))) -> bool {
        let grid =
            self.grid.get_or_init(|| Grid::new(self.extent(), (0..).zip(self.rects()), 1.0, 4));
        grid.as_ref()
            .is_some_and(|grid| grid.cells_at(rect).visit(|item| test(&self.items[item as usize])))
    }

    fn along_any(&self, segment: Segment, visit: &mut dyn FnMut(&T)) {
        let mut test = |(bounds, value): &(Aabb3d, T)| {
            if segment.clip(bounds.min.into(), bounds.max.into()).is_some() {
                visit(value);
            }
        };
        if self.items.len() <= FEW {
            return self.items.iter().for_each(test);
        }
        let box_of = |item: u32| self.items[item as usize].0;
        let bvh = self.bvh.get_or_init(|| Bvh::new(Bvh::sort(self.items.len(), box_of), box_of));
        bvh.along(segment, |items| {
            items.iter().for_each(|&item| test(&self.items[item as usize]));
            segment.range
        });
    }

    fn rects(&self) -> impl ExactSizeIterator<Item = Rect> {
        self.items.iter().map(|(bounds, _)| Rect { min: bounds.min.xz(), max: bounds.max.xz() })
    }

    fn extent(&self) -> Rect {
        let finite = |corner: Vec2| Vec2::select(corner.is_finite_mask(), corner, Vec2::ZERO);
        let corners = self.rects().flat_map(|rect| [rect.min, rect.max]);
        corners.map(finite).fold(Rect::EMPTY, |all, corner| all.union_point(corner))
    }
}
