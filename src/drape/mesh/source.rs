//! The game's mesh, in a form that can be cut.

use bevy::{
    math::Affine3A,
    mesh::{MeshVertexAttribute, VertexFormat},
    prelude::*,
};

use super::polygon::Shape;
use crate::assets::meshes::{MeshError, read_lines, read_positions, read_triangles, read_vertex};
use crate::drape::error::DrapeError;

/// Whatever format these are stored in, the result has their usual one.
const STANDARD: [MeshVertexAttribute; 5] = [
    Mesh::ATTRIBUTE_NORMAL,
    Mesh::ATTRIBUTE_TANGENT,
    Mesh::ATTRIBUTE_UV_0,
    Mesh::ATTRIBUTE_UV_1,
    Mesh::ATTRIBUTE_COLOR,
];

#[derive(Clone)]
pub(crate) struct Source {
    pub shape: Shape,
    pub positions: Vec<Vec3A>,
    /// Their indices are in range, and their corners are finite.
    pub faces: Vec<[u32; 3]>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone)]
pub(crate) struct Attribute {
    /// Its format is one to four `f32`.
    pub kind: MeshVertexAttribute,
    pub role: Role,
    /// One for each position.
    pub values: Vec<Vec4>,
}

/// How an attribute changes when its mesh is bent.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Normal,
    Tangent,
    /// It does not.
    Plain,
}

impl Source {
    pub fn read(mesh: &Mesh) -> Result<Self, DrapeError> {
        let fault = |error| match error {
            MeshError::OnGpu => DrapeError::OnGpu,
            MeshError::TooLarge(_) => DrapeError::TooLarge,
            MeshError::NoPositions | MeshError::NotTriangles(_) => DrapeError::NoFaces,
        };
        let positions: Vec<Vec3A> =
            read_positions(mesh).map_err(fault)?.into_iter().map(Vec3A::from).collect();
        let (shape, mut faces) = match read_lines(mesh, positions.len()) {
            Some(lines) => (Shape::Line, lines.into_iter().map(|[a, b]| [a, b, b]).collect()),
            None => (Shape::Triangle, read_triangles(mesh, positions.len()).map_err(fault)?),
        };
        let is_usable = |index: u32| positions.get(index as usize).is_some_and(|at| at.is_finite());
        faces.retain(|&[a, b, c]| {
            a != b
                && a != c
                && (b != c || shape == Shape::Line)
                && [a, b, c].into_iter().all(is_usable)
        });
        let stored = mesh.try_attributes().map_err(|_| DrapeError::OnGpu)?;
        let attributes =
            stored.filter_map(|(kind, _)| Attribute::read(mesh, kind, positions.len())).collect();
        Ok(Self { shape, positions, faces, attributes })
    }

    /// One of the same kind that has no faces.
    pub fn empty_like(&self) -> Self {
        let emptied = |attribute: &Attribute| Attribute { values: Vec::new(), ..*attribute };
        Self {
            shape: self.shape,
            positions: Vec::new(),
            faces: Vec::new(),
            attributes: self.attributes.iter().map(emptied).collect(),
        }
    }

    /// A copy in another space.
    pub fn transformed(&self, transform: Affine3A) -> Self {
        let mut copy = self.clone();
        for position in &mut copy.positions {
            *position = transform.transform_point3a(*position);
        }
        for attribute in
            copy.attributes.iter_mut().filter(|attribute| attribute.role != Role::Plain)
        {
            let matrix = attribute.role.matrix(transform.matrix3);
            for value in &mut attribute.values {
                *value = (matrix * Vec3A::from_vec4(*value)).extend(value.w);
            }
        }
        copy
    }

    /// The corners of a face, as the columns of a matrix. Its product with barycentric weights is a point.
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> Mat3A {
        let position = |index: u32| self.positions[index as usize];
        Mat3A::from_cols(position(a), position(b), position(c))
    }

    /// Each face, seen from above.
    pub fn outlines(&self) -> impl Iterator<Item = [Vec2; 3]> {
        self.faces.iter().map(|face| face.map(|index| self.positions[index as usize].xz()))
    }

    /// The corners of all faces, most of them several times.
    pub fn points(&self) -> impl Iterator<Item = Vec3A> {
        self.faces.as_flattened().iter().map(|&index| self.positions[index as usize])
    }
}

impl Attribute {
    /// `None` for the positions, and for what cannot be blended.
    fn read(mesh: &Mesh, stored: &MeshVertexAttribute, count: usize) -> Option<Self> {
        use VertexFormat::{Float32, Float32x2, Float32x3, Float32x4};

        let kind =
            STANDARD.into_iter().find(|standard| standard.id == stored.id).unwrap_or(*stored);
        if kind.id == Mesh::ATTRIBUTE_POSITION.id
            || !matches!(kind.format, Float32 | Float32x2 | Float32x3 | Float32x4)
        {
            return None;
        }
        let role = match kind.id {
            id if id == Mesh::ATTRIBUTE_NORMAL.id => Role::Normal,
            id if id == Mesh::ATTRIBUTE_TANGENT.id => Role::Tangent,
            _ => Role::Plain,
        };
        let values = (0..count as u32).map(|vertex| read_vertex(mesh, kind.id, vertex));
        Some(Self { kind, role, values: values.collect::<Option<_>>()? })
    }

    /// Gives the value at any barycentric weights in a face.
    pub fn blend_in(&self, [a, b, c]: [u32; 3]) -> impl Fn(Vec3A) -> Vec4 + use<> {
        let [a, b, c] = [self.values[a as usize], self.values[b as usize], self.values[c as usize]];
        move |weights| a * weights.x + b * weights.y + c * weights.z
    }
}

impl Role {
    /// What a direction of this role goes by, when points go by a `matrix`.
    pub fn matrix(self, matrix: Mat3A) -> Mat3A {
        if self == Self::Normal { matrix.inverse().transpose() } else { matrix }
    }
}
