//! Copying the usable triangles out of a `Mesh`.

use bevy::{
    mesh::{Indices, MeshAccessError, PrimitiveTopology},
    prelude::*,
};

use crate::prefetch::prefetch_element;

/// The most triangles that one mesh may have: 16,777,216. A larger one is refused with a warning.
pub const MAX_TRIANGLES: usize = 1 << 24;

/// Why a mesh cannot be ground.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq)]
pub(crate) enum MeshError {
    #[error(
        "its mesh has already gone to the GPU. Include `RenderAssetUsages::MAIN_WORLD` in the \
         mesh's usage, or mark it in the frame in which the mesh is added."
    )]
    OnGpu,
    #[error("its mesh has no positions of type Float32x3. Insert `Mesh::ATTRIBUTE_POSITION`.")]
    NoPositions,
    #[error("its mesh is a {0:?}. Use triangles, or move it out from under the AlignSurface.")]
    NotTriangles(PrimitiveTopology),
    #[error("its mesh has {0} triangles, and the limit is {MAX_TRIANGLES}. Split it into chunks.")]
    TooLarge(usize),
}

/// Triangles whose indices are in range, whose corners are finite, and which have an area.
pub(crate) struct Triangles {
    pub positions: Vec<Vec3>,
    /// Empty, or one for each position.
    pub normals: Vec<Vec3>,
    pub indices: Vec<[u32; 3]>,
    /// How many were left out for failing those conditions.
    pub skipped: usize,
    /// Whether any of those had worse than no area, which exporters leave and which does no harm.
    pub broken: bool,
}

impl Triangles {
    pub fn new(positions: Vec<Vec3>, mut indices: Vec<[u32; 3]>) -> Result<Self, MeshError> {
        let listed = within_limit(indices.len())?;
        let mut broken = false;
        indices.retain(|&[a, b, c]| {
            let corner = |index: u32| positions.get(index as usize).map(|it| it.as_dvec3());
            let (Some(a), Some(b), Some(c)) = (corner(a), corner(b), corner(c)) else {
                broken = true;
                return false;
            };
            let area = (b - a).cross(c - a).length_squared();
            broken |= !area.is_finite();
            area.is_normal()
        });
        indices.shrink_to_fit();
        let skipped = listed - indices.len();
        Ok(Self { positions, normals: Vec::new(), indices, skipped, broken })
    }

    pub fn read(mesh: &Mesh) -> Result<Self, MeshError> {
        let vectors = |attribute| match mesh.try_attribute(attribute) {
            Ok(values) => values.as_float3().ok_or(MeshError::NoPositions),
            Err(MeshAccessError::ExtractedToRenderWorld) => Err(MeshError::OnGpu),
            Err(_) => Err(MeshError::NoPositions),
        };
        let copy = |values: &[[f32; 3]]| values.iter().copied().map(Vec3::from).collect();
        let positions = vectors(Mesh::ATTRIBUTE_POSITION)?;
        let topology = mesh.primitive_topology();
        let indices = match mesh.try_indices_option().map_err(|_| MeshError::OnGpu)? {
            Some(Indices::U16(all)) => assemble(topology, all.len(), |i| all[i].into(), 0xffff),
            Some(Indices::U32(all)) => assemble(topology, all.len(), |i| all[i], u32::MAX),
            None => assemble(topology, positions.len(), |i| i as u32, u32::MAX),
        }?;
        let normals = vectors(Mesh::ATTRIBUTE_NORMAL).ok();
        let triangles = Self {
            normals: normals.filter(|it| it.len() == positions.len()).map(copy).unwrap_or_default(),
            ..Self::new(copy(positions), indices)?
        };
        Ok(triangles.welded())
    }

    #[inline(always)]
    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = self.indices[triangle as usize];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    #[inline]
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
        let indices = self.indices[triangle as usize];
        indices.into_iter().for_each(|index| prefetch_element(&self.positions, index));
    }

    /// The numbers of all triangles.
    pub fn all(&self) -> core::ops::Range<u32> {
        0..self.indices.len() as u32
    }
}

fn within_limit(count: usize) -> Result<usize, MeshError> {
    (count <= MAX_TRIANGLES).then_some(count).ok_or(MeshError::TooLarge(count))
}

/// The triangles that a GPU would draw. In a strip, the index `restart` begins a new one.
fn assemble(
    topology: PrimitiveTopology,
    count: usize,
    index: impl Fn(usize) -> u32,
    restart: u32,
) -> Result<Vec<[u32; 3]>, MeshError> {
    let three_from = |first| [index(first), index(first + 1), index(first + 2)];
    match topology {
        PrimitiveTopology::TriangleList => {
            Ok((0..within_limit(count / 3)?).map(|triangle| three_from(3 * triangle)).collect())
        }
        PrimitiveTopology::TriangleStrip => {
            let mut reversed = false;
            let strip = (0..within_limit(count.saturating_sub(2))?).filter_map(|first| {
                let [a, b, c] = three_from(first);
                let triangle = if reversed { [b, a, c] } else { [a, b, c] };
                reversed = !reversed && a != restart;
                // Repeating an index is the usual way to join strips, and no fault.
                (!triangle.contains(&restart) && a != b && b != c && a != c).then_some(triangle)
            });
            Ok(strip.collect())
        }
        other => Err(MeshError::NotTriangles(other)),
    }
}
