//! A grid of heights, as the user holds and edits it.

use core::fmt::Display;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::lattice::{GridError, Lattice};
use super::shape::GridShape;
use crate::ground::shapes::shape::{GroundKind, GroundShape};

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
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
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
    #[cfg_attr(feature = "serialize", serde(with = "crate::settings::serde_floats::heights"))]
    pub heights: Vec<f32>,
    /// The distance between columns and between rows, in local units. Default: `Vec2::ONE`.
    pub cell_size: Vec2,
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
        let lattice = self.lattice().unwrap_or_default();
        let size = lattice.size;
        let all =
            |size: UVec2| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)));
        let triangles = all(size.saturating_sub(UVec2::ONE))
            .flat_map(Lattice::triangles)
            .filter(|triangle| triangle.iter().all(|&at| lattice.position(at).is_finite()));
        let indices = triangles.flatten().map(|at| at.y * size.x + at.x).collect();
        let positions: Vec<_> = all(size)
            .map(|at| lattice.position(at).map(|part| if part.is_finite() { part } else { 0.0 }))
            .collect();
        let normals: Vec<_> = all(size).map(|at| lattice.normal(at)).collect();
        let uvs: Vec<_> = all(size).map(|at| at.as_vec2() / (size - 1).as_vec2()).collect();
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(indices))
    }

    fn lattice(&self) -> Result<Lattice, GridError> {
        Lattice::new(self.columns, self.heights.clone(), self.cell_size)
    }
}

impl GroundKind for HeightGrid {
    fn shape(&self) -> Result<impl GroundShape, impl Display> {
        self.lattice().map(GridShape::new)
    }
}
