//! Models that are as awkward as real ones: lopsided, in turned nodes, or skinned.

use bevy::{
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};

use crate::support::{shapes::merged, stage::*};

pub fn block(size: Vec3, middle: Vec3) -> Mesh {
    Mesh::from(Cuboid::from_size(size)).translated_by(middle)
}

/// A thin pole on the origin, with an arm that is 2 long.
pub fn lamp() -> Mesh {
    merged(
        block(vec3(0.1, 4.0, 0.1), Vec3::Y * 2.0),
        block(vec3(2.0, 0.1, 0.1), vec3(1.0, 3.9, 0.0)),
    )
}

/// A trunk of radius 0.3 on the origin, under a wide crown that is all to one side.
pub fn tree() -> Mesh {
    let trunk = Mesh::from(Cylinder::new(0.3, 3.0)).translated_by(Vec3::Y * 1.5);
    merged(trunk, block(vec3(5.0, 2.0, 3.0), vec3(1.8, 4.0, -0.9)))
}

/// Gives `body` a box, 2 high, that hangs from the one joint of an `armature`. Its mesh's own node is far
/// from where it is drawn. Gives the joint, and the corners of the box in the joint's space.
pub fn add_skinned_box(
    stage: &mut Stage,
    body: Entity,
    armature: Transform,
) -> (Entity, Vec<Vec3>) {
    let mut mesh = block(vec3(0.5, 2.0, 0.5), vec3(0.0, 1.0, 0.0));
    let count = mesh.count_vertices();
    mesh.insert_attribute(
        Mesh::ATTRIBUTE_JOINT_INDEX,
        VertexAttributeValues::Uint16x4(vec![[0; 4]; count]),
    );
    mesh.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; count]);
    let hip = Transform::from_xyz(0.0, 0.75, 0.0);
    let inverse = (armature * hip).to_matrix().inverse();
    let corners = crate::support::shapes::positions(&mut mesh)
        .iter()
        .map(|&it| inverse.transform_point3(it.into()))
        .collect();

    let node = stage.spawn((armature, ChildOf(body)));
    let joint = stage.spawn((hip, ChildOf(node)));
    let inverse_bindposes =
        stage.world().add_asset(SkinnedMeshInverseBindposes::from(vec![inverse]));
    let mesh = Mesh3d(stage.add_mesh(mesh));
    stage.spawn((mesh, SkinnedMesh { inverse_bindposes, joints: vec![joint] }, ChildOf(node)));
    (joint, corners)
}
