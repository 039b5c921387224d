//! The triangle, cell or tile that a hit is on.

use bevy::{math::DVec3, mesh::MeshVertexAttributeId, prelude::*};

use crate::assets::meshes::{read_triangle, read_vertex};
use crate::contact::GroundHit;
use crate::ground::{Ground, Piece, Ray};

/// The piece of a surface that a hit is on. [`GroundQuery::face`](crate::GroundQuery::face) gives it.
///
/// A `Mesh3d` and a 3D collider of triangles have [triangles](Self::triangle). Height grids, heightmaps and
/// tile maps have [cells](Self::cell). Other ground has neither, and every method then gives `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundFace(Piece);

impl GroundFace {
    pub(super) fn of(hit: &GroundHit, ground: &Ground) -> Option<Self> {
        /// A line along Y finds a face that is steeper than this cosine too poorly.
        const STEEPEST: f32 = 0.1;

        let surface = ground.surface(hit.surface).filter(|_| hit.point.is_finite())?;
        // A line along Y uses the index that the entities have built already.
        let is_up_y = (hit.slope.cos() - hit.normal.y).abs() < 1e-3;
        let up = match is_up_y && hit.normal.y.abs() > STEEPEST {
            true => DVec3::Y * f64::from(hit.normal.y.signum()),
            false => hit.normal.as_dvec3().normalize(),
        };
        surface.piece_near(&Ray::new(hit.point.as_dvec3(), up)).map(Self)
    }

    /// The number of the triangle, in the order of your own mesh or collider. Those with no area count too.
    ///
    /// In a strip, it is the place of the triangle's first index.
    #[must_use]
    pub fn triangle(&self) -> Option<usize> {
        match self.0 {
            Piece::Triangle { number, .. } => Some(number),
            _ => None,
        }
    }

    /// The weights of the triangle's three corners, which add up to 1.
    ///
    /// They are in the order in which a GPU draws the corners. That swaps the first two in every second
    /// triangle of a strip.
    #[must_use]
    pub fn barycentric(&self) -> Option<Vec3> {
        match self.0 {
            Piece::Triangle { weights, .. } => Some(weights),
            _ => None,
        }
    }

    /// The column and row of a height grid's or heightmap's cell, counted from its first height. On a tile
    /// map, the tile, with row 0 at the bottom.
    #[must_use]
    pub fn cell(&self) -> Option<UVec2> {
        match self.0 {
            Piece::Cell(cell) => Some(cell),
            _ => None,
        }
    }

    /// The first texture coordinates at the hit. See [`attribute`](Self::attribute).
    #[must_use]
    pub fn uv(&self, mesh: &Mesh) -> Option<Vec2> {
        Some(self.attribute(mesh, Mesh::ATTRIBUTE_UV_0)?.xy())
    }

    /// A vertex attribute at the hit, blended from the surface's `mesh`.
    ///
    /// Any numeric format serves. Normalised and compressed values are decoded, and the parts that the
    /// format lacks are 0. It is `None` if the mesh has no such attribute, has left the CPU, or does not
    /// have this triangle in this place.
    #[must_use]
    pub fn attribute(&self, mesh: &Mesh, id: impl Into<MeshVertexAttributeId>) -> Option<Vec4> {
        /// Of a corner's distance from the origin. A collider's corners have been scaled there and back.
        const ROUNDING: f32 = 1e-5;

        let Piece::Triangle { number, corners, weights } = self.0 else { return None };
        let (id, vertices) = (id.into(), read_triangle(mesh, number)?);
        let [a, b, c] = vertices.map(|it| read_vertex(mesh, Mesh::ATTRIBUTE_POSITION.id, it));
        let positions = [a?, b?, c?].map(Vec4::truncate);
        let tolerance = ROUNDING * corners.iter().fold(0.0, |most, it| it.length().max(most));
        let mut blend = Vec4::ZERO;
        for (corner, weight) in corners.into_iter().zip(weights.to_array()) {
            let distance = |index: usize| positions[index].distance(corner);
            let nearest = (0..3).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let nearest = nearest.filter(|&it| distance(it) <= tolerance)?;
            blend += weight * read_vertex(mesh, id, vertices[nearest])?;
        }
        Some(blend)
    }
}
