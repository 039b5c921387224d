//! The vertices and triangles of a grid of heights.

use bevy::math::{UVec2, Vec2, Vec3};

#[derive(thiserror::Error, Debug)]
pub(crate) enum GridError {
    #[error("{0} heights do not make two or more whole rows of {1}. Give it at least 2 x 2.")]
    Ragged(usize, usize),
    #[error("its cell size is {0}. Make both parts finite and more than zero.")]
    CellSize(Vec2),
}

/// Whole rows of heights, centred on the origin. The default has none.
#[derive(Default)]
pub(crate) struct Lattice {
    /// Columns and rows.
    pub size: UVec2,
    pub heights: Vec<f32>,
    pub cell_size: Vec2,
}

impl Lattice {
    pub fn new(columns: usize, heights: Vec<f32>, cell_size: Vec2) -> Result<Self, GridError> {
        let size = Self::size_of(columns, heights.len(), cell_size)?;
        Ok(Self { size, heights, cell_size })
    }

    /// The columns and rows of a grid that has `count` heights.
    pub fn size_of(columns: usize, count: usize, cell_size: Vec2) -> Result<UVec2, GridError> {
        if columns < 2 || count / columns < 2 || !count.is_multiple_of(columns) {
            Err(GridError::Ragged(count, columns))
        } else if !(cell_size.is_finite() && cell_size.min_element() > 0.0) {
            Err(GridError::CellSize(cell_size))
        } else {
            Ok(UVec2::new(columns as u32, (count / columns) as u32))
        }
    }

    #[inline]
    pub fn position(&self, at: UVec2) -> Vec3 {
        let height = self.heights[at.y as usize * self.size.x as usize + at.x as usize];
        Self::vertex(self.size, self.cell_size, at, height)
    }

    /// The positions of the vertices of one of the [`triangles`](Self::triangles).
    #[inline(always)]
    pub fn corners(&self, [a, b, c]: [UVec2; 3]) -> [Vec3; 3] {
        [self.position(a), self.position(b), self.position(c)]
    }

    /// The vertex with this `height` at a column and row, in a lattice of this `size`.
    #[inline]
    pub fn vertex(size: UVec2, cell_size: Vec2, at: UVec2, height: f32) -> Vec3 {
        let across = (at.as_vec2() - (size - 1).as_vec2() / 2.0) * cell_size;
        Vec3::new(across.x, height, across.y)
    }

    /// By central differences, which become one-sided at an edge or a hole.
    pub fn normal(&self, at: UVec2) -> Vec3 {
        let beside = |other| Some(self.position(other)).filter(|it| it.is_finite());
        let tangent = |step: UVec2| {
            let ends = [at.saturating_sub(step), (at + step).min(self.size - 1)];
            let [before, after] = ends.map(|end| beside(end).unwrap_or(self.position(at)));
            after - before
        };
        tangent(UVec2::Y).cross(tangent(UVec2::X)).normalize_or(Vec3::Y)
    }

    pub fn triangles(cell: UVec2) -> [[UVec2; 3]; 2] {
        let (east, south) = (cell + UVec2::X, cell + UVec2::Y);
        [[cell, south, east], [east, south, cell + 1]]
    }
}
