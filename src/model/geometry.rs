//! The triangles of one mesh, and where they are drawn.

use bevy::{math::Affine3A, mesh::VertexAttributeValues, prelude::*};

use crate::assets::meshes::{MeshError, read_positions, read_triangles};
use crate::compat::aabb_of;

/// A copy of a mesh, which outlasts the mesh's move to the GPU.
pub(super) struct Geometry {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// Empty, or the joints of each vertex and their weights.
    influences: Vec<([u16; 4], Vec4)>,
    /// Whether it is only the AABB of a mesh that had left the CPU.
    pub is_block: bool,
}

impl Geometry {
    /// A mesh whose vertices have left the CPU counts as its AABB.
    pub fn read(mesh: &Mesh) -> Option<Self> {
        let positions = match read_positions(mesh) {
            Err(MeshError::OnGpu) => {
                let aabb = aabb_of(mesh)?;
                let block = Mesh::from(Cuboid { half_size: aabb.half_extents.into() });
                let block = Self::read(&block.translated_by(aabb.center.into()))?;
                return Some(Self { is_block: true, ..block });
            }
            other => other.ok()?,
        };
        // Lines and points count as their vertices.
        let points = || (0..positions.len() as u32).map(|index| [index; 3]).collect();
        let triangles = match read_triangles(mesh, positions.len()) {
            // A triangle that repeats an index, as one that joins two strips does, is not drawn.
            Ok(all) => all.into_iter().filter(|[a, b, c]| a != b && b != c && a != c).collect(),
            Err(_) => points(),
        };
        let influences = read_influences(mesh).filter(|it| it.len() == positions.len());
        Some(Self {
            positions,
            triangles,
            influences: influences.unwrap_or_default(),
            is_block: false,
        })
    }

    /// The triangles, moved by these `joints`. A vertex with no weights goes with the first joint, so a
    /// mesh with no skin is placed by giving one.
    pub fn drawn(&self, joints: &[Affine3A]) -> impl Iterator<Item = [Vec3; 3]> + use<'_> {
        let positions: Vec<_> =
            (0..self.positions.len()).map(|index| self.place(index, joints)).collect();
        let corner = move |index: u32| positions.get(index as usize).copied().unwrap_or(Vec3::NAN);
        self.triangles.iter().map(move |triangle| triangle.map(&corner))
    }

    /// For each of these `joints`, the vertices that it moves more than any other does, where they are drawn.
    pub fn vertices_by_joint(&self, joints: &[Affine3A]) -> Vec<Vec<Vec3>> {
        let mut is_drawn = vec![false; self.positions.len()];
        for &index in self.triangles.as_flattened() {
            if let Some(is_drawn) = is_drawn.get_mut(index as usize) {
                *is_drawn = true;
            }
        }
        let mut vertices = vec![Vec::new(); joints.len()];
        for index in (0..self.positions.len()).filter(|&index| is_drawn[index]) {
            let influence = self.influence(index, joints);
            let joint = influence.map_or(0, |(indices, weights)| indices[weights.max_position()]);
            if let Some(of_joint) = vertices.get_mut(usize::from(joint)) {
                of_joint.push(self.place(index, joints));
            }
        }
        vertices
    }

    fn influence(&self, vertex: usize, joints: &[Affine3A]) -> Option<([u16; 4], Vec4)> {
        self.influences.get(vertex).copied().filter(|_| joints.len() > 1)
    }

    fn place(&self, vertex: usize, joints: &[Affine3A]) -> Vec3 {
        let moved = |joint: u16| {
            let joint = joints.get(usize::from(joint));
            joint.map_or(Vec3::NAN, |joint| joint.transform_point3(self.positions[vertex]))
        };
        let Some((indices, weights)) = self.influence(vertex, joints) else { return moved(0) };
        let used = (0..4).filter(|&slot| weights[slot] != 0.0);
        used.map(|slot| moved(indices[slot]) * weights[slot]).sum::<Vec3>() / weights.element_sum()
    }
}

/// The weights are of any scale, so quantised ones are taken as they are.
fn read_influences(mesh: &Mesh) -> Option<Vec<([u16; 4], Vec4)>> {
    use VertexAttributeValues::*;

    fn widen<T: Copy + Into<f32>>(weights: &[[T; 4]]) -> Vec<Vec4> {
        weights.iter().map(|it| it.map(T::into).into()).collect()
    }
    let Uint16x4(joints) = mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_INDEX).ok()? else {
        return None;
    };
    let weights = match mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT).ok()? {
        Float32x4(weights) => widen(weights),
        Float16x4(weights) => widen(weights),
        Unorm16x4(weights) => widen(weights),
        Snorm16x4(weights) => widen(weights),
        Unorm8x4(weights) => widen(weights),
        Snorm8x4(weights) => widen(weights),
        _ => return None,
    };
    Some(joints.iter().copied().zip(weights).collect())
}
