//! Lifting the parts of each face onto the ground, and making a mesh of them.

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    math::Affine3A,
    mesh::{Indices, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat},
    prelude::*,
};

use super::cutting::{Cutter, Outline};
use super::polygon::Shape;
use super::source::{Role, Source};
use crate::drape::{bed::Bed, component::Drape, error::DrapeError};

/// A result, in the space of the entity that draws it.
pub(crate) struct Bent {
    pub mesh: Mesh,
    pub aabb: Aabb,
}

/// Builds one result from any number of sources of one kind.
pub(crate) struct Bender {
    shape: Shape,
    offset: f32,
    /// From the site's space to that of the result.
    to_result: Affine3A,
    positions: Vec<[f32; 3]>,
    least: Vec3A,
    greatest: Vec3A,
    faces: Vec<[u32; 3]>,
    columns: Vec<Column>,
    cutter: Cutter,
}

/// One attribute of the result.
struct Column {
    kind: MeshVertexAttribute,
    /// For a normal or a tangent, from the site's space to that of the result.
    to_result: Mat3A,
    values: VertexAttributeValues,
}

impl Bender {
    /// For sources that have the shape and the attributes of this `example`.
    pub fn new(example: &Source, to_result: Affine3A, offset: f32) -> Self {
        /// Most faces are cut into a few parts, each with a few corners.
        const VERTICES_FOR_EACH_FACE: usize = 10;

        let room = example.faces.len().min(1 << 12) * VERTICES_FOR_EACH_FACE;
        let mut columns = Vec::new();
        for attribute in &example.attributes {
            let values = match attribute.kind.format {
                VertexFormat::Float32 => VertexAttributeValues::Float32(Vec::with_capacity(room)),
                VertexFormat::Float32x2 => {
                    VertexAttributeValues::Float32x2(Vec::with_capacity(room))
                }
                VertexFormat::Float32x3 => {
                    VertexAttributeValues::Float32x3(Vec::with_capacity(room))
                }
                _ => VertexAttributeValues::Float32x4(Vec::with_capacity(room)),
            };
            let to_result = attribute.role.matrix(to_result.matrix3);
            columns.push(Column { kind: attribute.kind, to_result, values });
        }
        Self {
            shape: example.shape,
            offset,
            to_result,
            positions: Vec::with_capacity(room),
            least: Vec3A::INFINITY,
            greatest: Vec3A::NEG_INFINITY,
            faces: Vec::with_capacity(room / 2),
            columns,
            cutter: default(),
        }
    }

    /// Adds what has ground of a `source`, which is in the site's space.
    pub fn add(&mut self, source: &Source, bed: &Bed) -> Result<(), DrapeError> {
        for &face in &source.faces {
            let corners = source.corners(face);
            let outline = Outline {
                shape: self.shape,
                all_x: corners.row(0) - bed.origin.x,
                all_z: corners.row(2) - bed.origin.z,
            };
            self.cutter.cut(outline, bed);
            self.add_positions(corners, outline, bed.origin.y + self.offset);
            for (column, attribute) in self.columns.iter_mut().zip(&source.attributes) {
                column.add(&self.cutter, attribute.role, attribute.blend_in(face));
            }
            if self.faces.len() > Drape::MAX_TRIANGLES {
                return Err(DrapeError::TooLarge);
            }
        }
        Ok(())
    }

    /// Of the face that was last cut. They are a further `lift` above the planes of its parts.
    fn add_positions(&mut self, corners: Mat3A, outline: Outline, lift: f32) {
        for part in &self.cutter.parts {
            self.faces.extend(self.shape.faces(self.positions.len() as u32, part.corners.len()));
            let heights = outline.values_of(part.plane) + lift;
            for &weights in &self.cutter.corners[part.corners.clone()] {
                let in_site = corners * weights + Vec3A::Y * heights.dot(weights);
                let position = self.to_result.transform_point3a(in_site);
                self.least = self.least.min(position);
                self.greatest = self.greatest.max(position);
                self.positions.push(position.to_array());
            }
        }
    }

    /// `None` if nothing has ground.
    pub fn finish(self) -> Result<Option<Bent>, DrapeError> {
        if self.faces.is_empty() {
            return Ok(None);
        } else if !(self.greatest - self.least).is_finite() {
            return Err(DrapeError::Unplaced);
        }
        let (topology, indices) = match self.shape {
            Shape::Triangle => (PrimitiveTopology::TriangleList, self.faces.into_flattened()),
            Shape::Line => (
                PrimitiveTopology::LineList,
                self.faces.iter().flat_map(|&[a, b, _]| [a, b]).collect(),
            ),
        };
        let mut mesh = Mesh::new(topology, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_indices(Indices::U32(indices));
        for column in self.columns {
            mesh.insert_attribute(column.kind, column.values);
        }
        Ok(Some(Bent { mesh, aabb: Aabb::from_min_max(self.least.into(), self.greatest.into()) }))
    }
}

impl Column {
    /// Adds a value for each corner of the face that was last cut. `blend` gives the value of the source there.
    fn add(&mut self, cutter: &Cutter, role: Role, blend: impl Fn(Vec3A) -> Vec4) {
        if role == Role::Plain {
            return extend(&mut self.values, cutter.corners.iter().map(|&weights| blend(weights)));
        }
        // A slope shears what lies on it: level lines tilt with the ground, and upright ones stay upright.
        for part in &cutter.parts {
            let rise = vec3a(part.plane.gradient.x, 0.0, part.plane.gradient.y);
            let sheared = |&weights: &Vec3A| {
                let value = blend(weights);
                let flat = Vec3A::from_vec4(value);
                let direction = match role {
                    Role::Normal => flat - rise * flat.y,
                    _ => flat + Vec3A::Y * rise.dot(flat),
                };
                (self.to_result * direction).normalize_or_zero().extend(value.w)
            };
            extend(&mut self.values, cutter.corners[part.corners.clone()].iter().map(sheared));
        }
    }
}

/// Adds as many parts of each value as the format has.
fn extend(all: &mut VertexAttributeValues, values: impl Iterator<Item = Vec4>) {
    match all {
        VertexAttributeValues::Float32(all) => all.extend(values.map(|value| value.x)),
        VertexAttributeValues::Float32x2(all) => {
            all.extend(values.map(|value| value.xy().to_array()))
        }
        VertexAttributeValues::Float32x3(all) => {
            all.extend(values.map(|value| value.xyz().to_array()))
        }
        VertexAttributeValues::Float32x4(all) => all.extend(values.map(|value| value.to_array())),
        _ => {}
    }
}
