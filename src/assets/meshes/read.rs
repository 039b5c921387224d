//! The vertices and triangles of a `Mesh`, as a GPU would draw them.

use bevy::{
    mesh::{Indices, MeshAccessError, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};

use crate::compat::{decompress_normals, decompress_positions};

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
    #[error("its mesh has no positions. Insert `Mesh::ATTRIBUTE_POSITION`.")]
    NoPositions,
    #[error("its mesh is a {0:?}. Use triangles, or move it out from under the AlignSurface.")]
    NotTriangles(PrimitiveTopology),
    #[error("its mesh has {0} triangles, and the limit is {MAX_TRIANGLES}. Split it into chunks.")]
    TooLarge(usize),
}

pub(crate) fn read_positions(mesh: &Mesh) -> Result<Vec<Vec3>, MeshError> {
    match mesh.try_attribute(Mesh::ATTRIBUTE_POSITION) {
        Ok(values) => read_vectors(values)
            .or_else(|| decompress_positions(values, mesh))
            .ok_or(MeshError::NoPositions),
        Err(MeshAccessError::ExtractedToRenderWorld) => Err(MeshError::OnGpu),
        Err(_) => Err(MeshError::NoPositions),
    }
}

pub(crate) fn read_normals(mesh: &Mesh) -> Option<Vec<Vec3>> {
    let values = mesh.try_attribute(Mesh::ATTRIBUTE_NORMAL).ok()?;
    read_vectors(values).or_else(|| decompress_normals(values))
}

fn read_vectors(values: &VertexAttributeValues) -> Option<Vec<Vec3>> {
    Some(values.as_float3()?.iter().copied().map(Vec3::from).collect())
}

/// The indices of each triangle, which may be out of range.
pub(crate) fn read_triangles(mesh: &Mesh, vertex_count: usize) -> Result<Vec<[u32; 3]>, MeshError> {
    let topology = mesh.primitive_topology();
    match mesh.try_indices_option().map_err(|_| MeshError::OnGpu)? {
        Some(Indices::U16(all)) => assemble(topology, all.len(), |i| all[i].into(), 0xffff),
        Some(Indices::U32(all)) => assemble(topology, all.len(), |i| all[i], u32::MAX),
        None => assemble(topology, vertex_count, |i| i as u32, u32::MAX),
    }
}

/// The indices of each line, which may be out of range. `None` unless the mesh is a line list or strip.
pub(crate) fn read_lines(mesh: &Mesh, vertex_count: usize) -> Option<Vec<[u32; 2]>> {
    let stride = match mesh.primitive_topology() {
        PrimitiveTopology::LineList => 2,
        PrimitiveTopology::LineStrip => 1,
        _ => return None,
    };
    let is_strip = stride == 1;
    let indices: Vec<u32> = match mesh.try_indices_option().ok()? {
        // The greatest index begins a new strip. As a `u32` it is out of range, and so are the lines to and from it.
        Some(Indices::U16(all)) => {
            let widen =
                |&index: &u16| if is_strip && index == u16::MAX { u32::MAX } else { index.into() };
            all.iter().map(widen).collect()
        }
        Some(Indices::U32(all)) => all.clone(),
        None => (0..vertex_count as u32).collect(),
    };
    Some(indices.array_windows().step_by(stride).copied().collect())
}

/// The indices of one triangle, in the order in which they are stored.
pub(crate) fn read_triangle(mesh: &Mesh, number: usize) -> Option<[u32; 3]> {
    let first = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => 3 * number,
        PrimitiveTopology::TriangleStrip => number,
        _ => return None,
    };
    match mesh.try_indices_option().ok()? {
        Some(Indices::U16(all)) => Some(all.get(first..)?.first_chunk()?.map(u32::from)),
        Some(Indices::U32(all)) => all.get(first..)?.first_chunk().copied(),
        None => Some([0, 1, 2].map(|it| first as u32 + it)),
    }
}

pub(crate) fn within_limit(count: usize) -> Result<usize, MeshError> {
    (count <= MAX_TRIANGLES).then_some(count).ok_or(MeshError::TooLarge(count))
}

/// The triangles that a GPU would draw. In a strip, the index `restart` begins a new one, and the triangles
/// that span the gap have no area. So each keeps its number.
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
            let strip = (0..within_limit(count.saturating_sub(2))?).map(|first| {
                let [a, b, c] = three_from(first);
                let triangle = if reversed { [b, a, c] } else { [a, b, c] };
                reversed = !reversed && a != restart;
                if triangle.contains(&restart) { [0; 3] } else { triangle }
            });
            Ok(strip.collect())
        }
        other => Err(MeshError::NotTriangles(other)),
    }
}
