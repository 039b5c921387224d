//! Telling a flat-shaded mesh from a smooth one.

use bevy::prelude::*;

use crate::assets::meshes::read_triangles;

/// The triangles of a flat-shaded mesh that have their three vertices to themselves. A smooth mesh gives none.
///
/// A mesh is flat-shaded if each such triangle has one normal at all its corners.
pub(super) fn facets_of(mesh: &Mesh, normals: &[[f32; 3]]) -> Vec<[usize; 3]> {
    /// Room for the rounding of an exporter.
    const SAME: f32 = 1e-4;

    // A smooth grid has six indices for each vertex, and a flat-shaded one has one. So most meshes need no closer look.
    let index_count = mesh.try_indices().map_or(0, |indices| indices.len());
    if index_count > 3 * normals.len() {
        return Vec::new();
    }
    let triangles = read_triangles(mesh, normals.len()).unwrap_or_default();
    let mut facets: Vec<[usize; 3]> = (triangles.into_iter())
        .map(|triangle| triangle.map(|vertex| vertex as usize))
        .filter(|triangle| triangle.iter().all(|&vertex| vertex < normals.len()))
        .collect();
    let mut uses = vec![0_u32; normals.len()];
    for &vertex in facets.as_flattened() {
        uses[vertex] += 1;
    }
    facets.retain(|triangle| triangle.iter().all(|&vertex| uses[vertex] == 1));

    let is_smooth = |triangle: &[usize; 3]| {
        let [a, b, c] = triangle.map(|vertex| Vec3::from(normals[vertex]));
        a.distance(b) > SAME || a.distance(c) > SAME
    };
    if facets.iter().any(is_smooth) { Vec::new() } else { facets }
}
