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
}

impl Geometry {
    /// A mesh whose vertices have left the CPU counts as its AABB.
    pub fn read(mesh: &Mesh) -> Option<Self> {
        let positions = match read_positions(mesh) {
            Err(MeshError::OnGpu) => {
                let aabb = aabb_of(mesh)?;
                let block = Mesh::from(Cuboid { half_size: aabb.half_extents.into() });
                return Self::read(&block.translated_by(aabb.center.into()));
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
        Some(Self { positions, triangles, influences: influences.unwrap_or_default() })
    }

    /// The triangles, moved by these `joints`. A vertex with no weights goes with the first joint, so a
    /// mesh with no skin is placed by giving one.
    pub fn drawn(&self, joints: &[Affine3A]) -> impl Iterator<Item = [Vec3; 3]> + use<'_> {
        let moved = |joint: u16, point| {
            joints.get(usize::from(joint)).map_or(Vec3::NAN, |it| it.transform_point3(point))
        };
        let place = |(index, &point): (usize, &Vec3)| match self.influences.get(index) {
            Some(&(indices, weights)) if joints.len() > 1 => {
                let used = (0..4).filter(|&slot| weights[slot] != 0.0);
                used.map(|slot| moved(indices[slot], point) * weights[slot]).sum::<Vec3>()
                    / weights.element_sum()
            }
            _ => moved(0, point),
        };
        let positions: Vec<_> = self.positions.iter().enumerate().map(place).collect();
        let corner = move |index: u32| positions.get(index as usize).copied().unwrap_or(Vec3::NAN);
        self.triangles.iter().map(move |triangle| triangle.map(&corner))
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
