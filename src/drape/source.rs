//! Reading the game's mesh, and making the bent one from it.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    prelude::*,
};

use super::component::DrapeError;
use super::{cutting::Cutter, polygon::Polygon, site::Site};
use crate::assets::meshes::{MeshError, read_positions, read_triangles, read_vertex};

/// Whatever format these are stored in, the result has their usual one.
const STANDARD: [MeshVertexAttribute; 5] = [
    Mesh::ATTRIBUTE_NORMAL,
    Mesh::ATTRIBUTE_TANGENT,
    Mesh::ATTRIBUTE_UV_0,
    Mesh::ATTRIBUTE_UV_1,
    Mesh::ATTRIBUTE_COLOR,
];

pub(super) struct Source {
    positions: Vec<Vec3>,
    triangles: Vec<[usize; 3]>,
    attributes: Vec<(MeshVertexAttribute, Vec<Vec4>)>,
}

impl Source {
    pub fn read(mesh: &Mesh) -> Result<Self, DrapeError> {
        use VertexFormat::{Float32, Float32x2, Float32x3, Float32x4};

        let fault = |error| match error {
            MeshError::OnGpu => DrapeError::OnGpu,
            MeshError::TooLarge(_) => DrapeError::TooLarge,
            MeshError::NoPositions | MeshError::NotTriangles(_) => DrapeError::NotTriangles,
        };
        let positions = read_positions(mesh).map_err(fault)?;
        let triangles = read_triangles(mesh, positions.len())
            .map_err(fault)?
            .into_iter()
            .map(|it| it.map(|it| it as usize));
        let is_usable = |all @ [a, b, c]: &[usize; 3]| {
            a != b
                && b != c
                && a != c
                && all.iter().all(|&it| positions.get(it).is_some_and(|it| it.is_finite()))
        };
        let read = |(stored, _): (&MeshVertexAttribute, _)| {
            let it = STANDARD.into_iter().find(|it| it.id == stored.id).unwrap_or(*stored);
            let is_kept = it.id != Mesh::ATTRIBUTE_POSITION.id
                && matches!(it.format, Float32 | Float32x2 | Float32x3 | Float32x4);
            let values = (0..positions.len() as u32).map(|vertex| read_vertex(mesh, it.id, vertex));
            Some((it, is_kept.then(|| values.collect::<Option<_>>())??))
        };
        let attributes =
            mesh.try_attributes().map_err(|_| DrapeError::OnGpu)?.filter_map(read).collect();
        Ok(Self { triangles: triangles.filter(is_usable).collect(), attributes, positions })
    }

    /// What it covers in the site's x and z.
    pub fn area(&self, site: &Site) -> Rect {
        let points = self.positions.iter().map(|&it| (site.from_source * it).xz());
        points.filter(|it| it.is_finite()).fold(Rect::default(), |all, it| all.union_point(it))
    }

    /// The result, in the entity's space, unless no piece has ground.
    pub fn bend(&self, site: &Site) -> Result<Option<Mesh>, DrapeError> {
        let (mut positions, mut indices) = (Vec::new(), Vec::new());
        let (mut cutter, mut values) = (Cutter::new(site), vec![Vec::new(); self.attributes.len()]);
        for triangle in &self.triangles {
            let points = triangle.map(|it| site.from_source * self.positions[it]);
            if !points.iter().all(|it| it.is_finite()) {
                return Err(DrapeError::Unplaced);
            }
            cutter.cut(Polygon::of_triangle(points), &mut |piece, facet| {
                let first = positions.len() as u32;
                indices.extend(
                    (2..piece.0.len() as u32).flat_map(|it| [first, first + it - 1, first + it]),
                );
                let raised = |it: Vec3| it + Vec3::Y * (facet.height_at(it.xz()) + site.offset);
                positions.extend(piece.0.iter().map(|it| site.to_entity * raised(it.point)));

                let shear = Mat3::from_cols(
                    vec3(1.0, facet.gradient.x, 0.0),
                    Vec3::Y,
                    vec3(0.0, facet.gradient.y, 1.0),
                );
                let bend = site.to_entity * shear * site.from_source;
                for ((attribute, source), values) in self.attributes.iter().zip(&mut values) {
                    let turn = match attribute.id {
                        id if id == Mesh::ATTRIBUTE_NORMAL.id => Some(bend.inverse().transpose()),
                        id => (id == Mesh::ATTRIBUTE_TANGENT.id).then_some(bend),
                    };
                    let [a, b, c] = triangle.map(|it| source[it]);
                    let blends = piece
                        .0
                        .iter()
                        .map(|it| a * it.weights.x + b * it.weights.y + c * it.weights.z);
                    values.extend(blends.map(|it| {
                        turn.map_or(it, |turn| (turn * it.xyz()).normalize_or_zero().extend(it.w))
                    }));
                }
            })?;
        }
        let is_empty = indices.is_empty();
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_indices(Indices::U32(indices));
        for (&(attribute, _), values) in self.attributes.iter().zip(values) {
            mesh.insert_attribute(attribute, narrowed(values, attribute.format));
        }
        Ok((!is_empty).then_some(mesh))
    }
}

fn narrowed(values: Vec<Vec4>, format: VertexFormat) -> VertexAttributeValues {
    match format {
        VertexFormat::Float32 => Vec::from_iter(values.iter().map(|it| it.x)).into(),
        VertexFormat::Float32x2 => Vec::from_iter(values.iter().map(|it| it.xy())).into(),
        VertexFormat::Float32x3 => Vec::from_iter(values.iter().map(|it| it.xyz())).into(),
        _ => values.into(),
    }
}
