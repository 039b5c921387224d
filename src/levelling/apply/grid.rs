//! Levelling a grid of heights.
//!
//! The grid is halved again and again. A half that the banks do not reach is dropped without a look at its heights, so the
//! cost does not grow with the grid.

use bevy::{math::DVec3, prelude::*};

use super::placement::Placement;
use crate::ground::{HeightGrid, Lattice, transformed_box};
use crate::levelling::earthworks::{Bounds, Earthworks};
use crate::levelling::error::LevellingError;

/// A block with no more heights than this along a side is not halved.
const SMALLEST_BLOCK: u32 = 16;
/// The tangent of the most that a grid may lean. It leaves room for the rounding of a hierarchy.
const MOST_TILT: f64 = 1e-5;

/// Returns whether any height has changed.
pub(crate) fn level_grid(
    grid: &mut HeightGrid,
    transform: &GlobalTransform,
    earthworks: &Earthworks,
) -> Result<bool, LevellingError> {
    let size = Lattice::size_of(grid.columns, grid.heights.len(), grid.cell_size)
        .map_err(|_| LevellingError::InvalidGrid)?;
    let placement = Placement::new(transform)?;
    let axis = placement.to_world.matrix3.y_axis;
    if axis.xz().length() > MOST_TILT * axis.y.abs() {
        return Err(LevellingError::TiltedGrid);
    }
    let mut edit = GridEdit { grid, size, placement, earthworks, has_changed: false };
    edit.level(URect { min: UVec2::ZERO, max: size - 1 });
    Ok(edit.has_changed)
}

struct GridEdit<'a> {
    grid: &'a mut HeightGrid,
    /// Columns and rows.
    size: UVec2,
    placement: Placement,
    earthworks: &'a Earthworks,
    has_changed: bool,
}

impl GridEdit<'_> {
    /// A `block` is the columns and rows from its `min` to its `max`, both included.
    fn level(&mut self, block: URect) {
        let mut column = self.bounds_of(block, [0.0; 2]);
        column.min.y = f64::NEG_INFINITY;
        column.max.y = f64::INFINITY;
        if !self.earthworks.may_change(&column) {
            return;
        }
        let axis = block.size().max_position();
        if block.size()[axis] >= SMALLEST_BLOCK {
            let [mut first, mut second] = [block; 2];
            first.max[axis] = block.min[axis].midpoint(block.max[axis]);
            second.min[axis] = first.max[axis] + 1;
            self.level(first);
            self.level(second);
        } else if let Some(heights) = self.height_range_of(block)
            && self.earthworks.may_change(&self.bounds_of(block, heights))
        {
            self.level_each_height(block);
        }
    }

    fn level_each_height(&mut self, block: URect) {
        for row in block.min.y..=block.max.y {
            for column in block.min.x..=block.max.x {
                let index = self.index_of(column, row);
                let vertex = self.vertex_at(uvec2(column, row), self.grid.heights[index]);
                if let Some(moved) = self.placement.levelled(vertex, self.earthworks) {
                    self.grid.heights[index] = moved.y;
                    self.has_changed = true;
                }
            }
        }
    }

    /// The lowest height and the highest. `None` if the block is all holes.
    fn height_range_of(&self, block: URect) -> Option<[f32; 2]> {
        let mut lowest = f32::INFINITY;
        let mut highest = f32::NEG_INFINITY;
        for row in block.min.y..=block.max.y {
            let indices = self.index_of(block.min.x, row)..=self.index_of(block.max.x, row);
            for &height in self.grid.heights[indices].iter().filter(|height| height.is_finite()) {
                lowest = lowest.min(height);
                highest = highest.max(height);
            }
        }
        (lowest <= highest).then_some([lowest, highest])
    }

    fn bounds_of(&self, block: URect, [lowest, highest]: [f32; 2]) -> Bounds {
        let corners = [self.vertex_at(block.min, lowest), self.vertex_at(block.max, highest)];
        let [min, max]: [DVec3; 2] =
            transformed_box(&self.placement.to_world, corners.map(|corner| corner.as_dvec3()));
        Bounds { min, max }
    }

    /// In the grid's space.
    fn vertex_at(&self, place: UVec2, height: f32) -> Vec3 {
        Lattice::vertex(self.size, self.grid.cell_size, place, height)
    }

    fn index_of(&self, column: u32, row: u32) -> usize {
        row as usize * self.grid.columns + column as usize
    }
}
