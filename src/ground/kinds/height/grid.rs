//! A grid of heights, as the user holds and edits it.

use core::fmt::Display;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::grid_shape::GridShape;
use crate::ground::{GroundKind, GroundShape};

/// Ground from a grid of heights, centred on its entity. Put it under an
/// [`AlignSurface`](crate::AlignSurface).
///
/// Columns run along local +X and rows along local +Z. Each cell is two triangles, split from its
/// +X corner to its +Z corner. A height that is not finite makes a hole.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// let mut ramp = HeightGrid::new(2, vec![0.0, 1.0, 0.0, 1.0], Vec2::new(4.0, 2.5));
/// ramp.heights[3] += 0.5;
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct HeightGrid {
    /// How many heights make a row. At least 2. Default: `2`.
    pub columns: usize,
    /// Local y, row after row. At least two rows. An edit wakes only the entities near it.
    ///
    /// Default: four zeros.
    pub heights: Vec<f32>,
    /// The distance between columns and between rows, in local units. Default: `Vec2::ONE`.
    pub cell_size: Vec2,
}

#[derive(thiserror::Error, Debug)]
pub(super) enum GridError {
    #[error("{0} heights do not make two or more whole rows of {1}. Give it at least 2 x 2.")]
    Ragged(usize, usize),
    #[error("its cell size is {0}. Make both parts finite and more than zero.")]
    CellSize(Vec2),
}

impl Default for HeightGrid {
    fn default() -> Self {
        Self::new(2, vec![0.0; 4], Vec2::ONE)
    }
}

impl HeightGrid {
    /// A grid of `heights`, row after row, with `columns` to a row.
    #[must_use]
    pub const fn new(columns: usize, heights: Vec<f32>, cell_size: Vec2) -> Self {
        Self { columns, heights, cell_size }
    }

    /// The same ground as a mesh, with normals and UVs. It is empty if the grid is not usable.
    #[must_use]
    pub fn to_mesh(&self) -> Mesh {
        let size = self.check().map_or(UVec2::ZERO, |()| self.size());
        let all =
            |size: UVec2| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)));
        let triangles = all(size.saturating_sub(UVec2::ONE))
            .flat_map(Self::triangles)
            .filter(|triangle| triangle.iter().all(|&at| self.position(at).is_finite()));
        let indices = triangles.flatten().map(|at| at.y * size.x + at.x).collect();
        let positions: Vec<_> = all(size)
            .map(|at| self.position(at).map(|part| if part.is_finite() { part } else { 0.0 }))
            .collect();
        let normals: Vec<_> = all(size).map(|at| self.normal(at)).collect();
        let uvs: Vec<_> = all(size).map(|at| at.as_vec2() / (size - 1).as_vec2()).collect();
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(indices))
    }

    pub(super) fn check(&self) -> Result<(), GridError> {
        let (count, columns) = (self.heights.len(), self.columns);
        if columns < 2 || count / columns < 2 || count % columns != 0 {
            Err(GridError::Ragged(count, columns))
        } else if !(self.cell_size.is_finite() && self.cell_size.min_element() > 0.0) {
            Err(GridError::CellSize(self.cell_size))
        } else {
            Ok(())
        }
    }

    /// Columns and rows.
    #[inline]
    pub(super) fn size(&self) -> UVec2 {
        UVec2::new(self.columns as u32, (self.heights.len() / self.columns) as u32)
    }

    #[inline]
    pub(super) fn position(&self, at: UVec2) -> Vec3 {
        let across = (at.as_vec2() - (self.size() - 1).as_vec2() / 2.0) * self.cell_size;
        let height = self.heights[at.y as usize * self.columns + at.x as usize];
        Vec3::new(across.x, height, across.y)
    }

    /// By central differences, which become one-sided at an edge or a hole.
    pub(super) fn normal(&self, at: UVec2) -> Vec3 {
        let beside = |other| Some(self.position(other)).filter(|it| it.is_finite());
        let tangent = |step: UVec2| {
            let ends = [at.saturating_sub(step), (at + step).min(self.size() - 1)];
            let [before, after] = ends.map(|end| beside(end).unwrap_or(self.position(at)));
            after - before
        };
        tangent(UVec2::Y).cross(tangent(UVec2::X)).normalize_or(Vec3::Y)
    }

    #[inline]
    pub(super) fn triangles(cell: UVec2) -> [[UVec2; 3]; 2] {
        let (east, south) = (cell + UVec2::X, cell + UVec2::Y);
        [[cell, south, east], [east, south, cell + 1]]
    }
}

impl GroundKind for HeightGrid {
    fn shape(&self) -> Result<impl GroundShape, impl Display> {
        GridShape::new(self.clone())
    }
}
