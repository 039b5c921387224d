//! Copying the usable triangles out of a `Mesh`.

use bevy::{math::DVec3, prelude::*};

use crate::assets::meshes::{
    MeshError, read_normals, read_positions, read_triangles, within_limit,
};
use crate::{ground::shapes::shape::GroundShape, simd::prefetch::prefetch_element};

/// Triangles whose indices are in range, whose corners are finite, and which have an area.
pub(crate) struct Triangles {
    pub positions: Vec<Vec3>,
    /// Empty, or one for each position.
    pub normals: Vec<Vec3>,
    pub indices: Vec<[u32; 3]>,
    /// For each triangle that was left out for failing those conditions, how many were kept before it.
    pub skipped: Vec<u32>,
    /// Whether a skipped triangle had a worse fault than no area, which exporters leave and which does no harm.
    pub broken: bool,
}

impl Triangles {
    pub fn new(positions: Vec<Vec3>, mut indices: Vec<[u32; 3]>) -> Result<Self, MeshError> {
        within_limit(indices.len())?;
        let squared_area = |&[a, b, c]: &[u32; 3]| {
            let corner = |index: u32| positions.get(index as usize).map(|corner| corner.as_dvec3());
            match (corner(a), corner(b), corner(c)) {
                (Some(a), Some(b), Some(c)) => (b - a).cross(c - a).length_squared(),
                _ => f64::NAN,
            }
        };
        let mut broken = false;
        let mut skipped = Vec::new();
        let is_usable = |area: f64| (f64::MIN_POSITIVE..f64::INFINITY).contains(&area);
        // Most meshes lose nothing, and a loop that only reads finds that out sooner.
        if !indices.iter().all(|triangle| is_usable(squared_area(triangle))) {
            let mut kept = 0;
            indices.retain(|triangle| {
                let area = squared_area(triangle);
                broken |= !area.is_finite();
                if is_usable(area) {
                    kept += 1
                } else {
                    skipped.push(kept)
                }
                is_usable(area)
            });
        }
        indices.shrink_to_fit();
        skipped.shrink_to_fit();
        Ok(Self { positions, normals: Vec::new(), indices, skipped, broken })
    }

    pub fn read(mesh: &Mesh) -> Result<Self, MeshError> {
        let positions = read_positions(mesh)?;
        let indices = read_triangles(mesh, positions.len())?;
        let normals = read_normals(mesh).filter(|it| it.len() == positions.len());
        let triangles =
            Self { normals: normals.unwrap_or_default(), ..Self::new(positions, indices)? };
        Ok(triangles.welded())
    }

    /// The number that a triangle had before any were skipped.
    pub fn original_number(&self, triangle: u32) -> usize {
        triangle as usize + self.skipped.partition_point(|&kept| kept <= triangle)
    }

    #[inline(always)]
    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = self.indices[triangle as usize];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub fn corner_normals(&self, triangle: u32) -> Option<[Vec3; 3]> {
        let [a, b, c] = self.indices[triangle as usize];
        let normal = |index: u32| self.normals.get(index as usize).copied();
        Some([normal(a)?, normal(b)?, normal(c)?])
    }

    #[inline(always)]
    pub fn prefetch_indices(&self, triangle: u32) {
        prefetch_element(&self.indices, triangle);
    }

    #[inline(always)]
    pub fn prefetch_corners(&self, triangle: u32) {
        for index in self.indices[triangle as usize] {
            prefetch_element(&self.positions, index);
        }
    }

    pub fn prefetch_normals(&self, triangle: u32) {
        for index in self.indices[triangle as usize] {
            prefetch_element(&self.normals, index);
        }
    }

    /// Whether the mesh is closed, and its faces look inward.
    pub fn is_inside_out(&self) -> bool {
        /// The share of the area by which the faces of a closed mesh may fail to cancel.
        const GAPS: f64 = 0.01;

        let origin = self.positions[self.indices[0][0] as usize].as_dvec3();
        let (mut sum, mut area, mut volume) = (DVec3::ZERO, 0.0, 0.0);
        for triangle in self.all() {
            let [a, b, c] = self.corners(triangle).map(|it| it.as_dvec3() - origin);
            let face = (b - a).cross(c - a);
            (sum, area, volume) = (sum + face, area + face.length(), volume + a.dot(face));
        }
        sum.length() <= GAPS * area && volume < 0.0
    }

    /// The numbers of all triangles.
    pub fn all(&self) -> core::ops::Range<u32> {
        0..self.indices.len() as u32
    }
}

/// A shape that is made from a mesh.
pub(crate) trait FromTriangles: GroundShape {
    /// `earlier` is the shape of the same asset before it was edited.
    fn from_triangles(triangles: Triangles, earlier: Option<&Self>) -> Self;
}
