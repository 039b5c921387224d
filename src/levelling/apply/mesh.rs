//! Levelling a mesh. All changes are worked out first, so an error leaves the mesh as it was.

use std::collections::BTreeMap;

use bevy::{
    mesh::{MeshVertexAttribute, VertexAttributeValues},
    prelude::*,
};

use super::{facets::facets_of, normals::Lighting, placement::Placement};
use crate::levelling::{earthworks::Earthworks, error::LevellingError};

/// New values by the numbers of their vertices.
type Changes = BTreeMap<usize, Vec3>;

/// Returns whether anything has changed. For the `stride`, see [`Lighting`].
pub(crate) fn level_mesh(
    mesh: &mut Mesh,
    transform: &GlobalTransform,
    earthworks: &Earthworks,
    stride: f64,
) -> Result<bool, LevellingError> {
    let positions =
        vectors_of(mesh, Mesh::ATTRIBUTE_POSITION)?.ok_or(LevellingError::NoPositions)?;
    let normals = vectors_of(mesh, Mesh::ATTRIBUTE_NORMAL)?.unwrap_or_default();
    if let Ok(tangents) = mesh.try_attribute(Mesh::ATTRIBUTE_TANGENT)
        && !matches!(tangents, VertexAttributeValues::Float32x4(_))
    {
        return Err(LevellingError::Compressed);
    }
    let placement = Placement::new(transform)?;
    let lighting = Lighting { earthworks, placement: &placement, stride };

    let mut new_positions = Changes::new();
    let mut new_normals = Changes::new();
    let [least, greatest] = earthworks.area();
    for (vertex, &position) in positions.iter().enumerate() {
        // Most vertices of a large terrain are far away.
        let point = placement.in_world(position.into()).xz();
        if (least - point).max(point - greatest).max_element() > stride {
            continue;
        }
        let moved = placement.levelled(position.into(), earthworks);
        new_positions.extend(moved.map(|moved| (vertex, moved)));
        if let Some(&normal) = normals.get(vertex) {
            let mended = lighting.mended(moved.unwrap_or(position.into()), normal.into());
            new_normals.extend(mended.map(|mended| (vertex, mended)));
        }
    }
    if normals.len() == positions.len() && !(new_positions.is_empty() && new_normals.is_empty()) {
        for facet in facets_of(mesh, normals) {
            let normal = facet_normal(facet, positions, &new_positions, normals[facet[0]].into());
            for vertex in facet {
                match normal {
                    Some(normal) => new_normals.insert(vertex, normal),
                    None => new_normals.remove(&vertex),
                };
            }
        }
    }

    write_vectors(mesh, Mesh::ATTRIBUTE_POSITION, &new_positions);
    write_vectors(mesh, Mesh::ATTRIBUTE_NORMAL, &new_normals);
    turn_tangents(mesh, &new_normals);
    if !new_positions.is_empty() {
        // Bevy culls by this box if there is one, and otherwise measures the mesh.
        mesh.final_aabb = None;
    }
    Ok(!new_positions.is_empty() || !new_normals.is_empty())
}

fn vectors_of(
    mesh: &Mesh,
    attribute: MeshVertexAttribute,
) -> Result<Option<&[[f32; 3]]>, LevellingError> {
    let values = mesh.try_attribute_option(attribute).map_err(|_| LevellingError::OnGpu)?;
    values.map(|values| values.as_float3().ok_or(LevellingError::Compressed)).transpose()
}

/// The normal of a flat-shaded triangle, on the side that the old one is on. `None` if the old one stays.
fn facet_normal(
    facet: [usize; 3],
    positions: &[[f32; 3]],
    new_positions: &Changes,
    old_normal: Vec3,
) -> Option<Vec3> {
    let old = facet.map(|vertex| Vec3::from(positions[vertex]));
    let new = facet.map(|vertex| *new_positions.get(&vertex).unwrap_or(&positions[vertex].into()));
    let front_of = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a);
    let side = if front_of(old).dot(old_normal) < 0.0 { -1.0 } else { 1.0 };
    (side * front_of(new)).try_normalize().filter(|_| new != old)
}

fn write_vectors(mesh: &mut Mesh, attribute: MeshVertexAttribute, changes: &Changes) {
    if let Ok(VertexAttributeValues::Float32x3(values)) = mesh.try_attribute_mut(attribute) {
        for (&vertex, &value) in changes {
            values[vertex] = value.into();
        }
    }
}

/// Keeps each tangent square to its normal, as a normal map needs.
fn turn_tangents(mesh: &mut Mesh, new_normals: &Changes) {
    let Ok(VertexAttributeValues::Float32x4(tangents)) =
        mesh.try_attribute_mut(Mesh::ATTRIBUTE_TANGENT)
    else {
        return;
    };
    for (&vertex, &normal) in new_normals {
        if let Some(tangent) = tangents.get_mut(vertex) {
            let square = Vec3::from_slice(tangent).reject_from_normalized(normal);
            square.normalize_or(normal.any_orthonormal_vector()).write_to_slice(tangent);
        }
    }
}
