//! One creature's skinned meshes, and all that a search of them goes by.

use bevy::{math::Affine3A, prelude::*};

use super::skeleton::Skeleton;
use crate::host::{NodeIndex, ROOT, Tree};
use crate::legs::components::NamedLeg;
use crate::math::rotation_arc;
use crate::model::{ModelReader, Skin, SkinId, Unreadable};

/// It names no entity and no pose, so it is equal for creatures that share a model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ModelKey {
    pub skins: Vec<SkinId>,
    /// Its parts are the `skins`.
    pub tree: Tree,
    /// That of each joint.
    pub names: Vec<Option<Name>>,
    pub given: Vec<NamedLeg>,
    /// The axes of the first mesh that may be up, with the likeliest first.
    pub ups: Vec<IVec3>,
}

/// A model as it was when it appeared.
pub(super) struct SkinnedModel<'a> {
    /// There is at least one.
    pub skins: Vec<Skin<'a>>,
    pub tree: &'a Tree,
}

impl SkinnedModel<'_> {
    /// The index in its skin and the node of each joint that is below the creature.
    fn joints_of(&self, skin: usize) -> impl Iterator<Item = (usize, NodeIndex)> {
        self.tree.holders[skin].iter().copied().enumerate().filter(|&(_, node)| node != ROOT)
    }

    pub fn is_joint(&self, node: NodeIndex) -> bool {
        node != ROOT && self.tree.holders.iter().any(|joints| joints.contains(&node))
    }

    /// Where a joint was, in the creature's space.
    pub fn first_place(&self, node: NodeIndex) -> Option<Affine3A> {
        (0..self.skins.len()).find_map(|skin| {
            let (joint, _) = self.joints_of(skin).find(|&(_, other)| other == node)?;
            self.skins[skin].first_place(joint)
        })
    }

    /// From the space of a mesh to the creature's, if its topmost joint was as it was bound.
    pub fn frame_of(&self, skin: usize, reader: &ModelReader) -> Result<Affine3A, Unreadable> {
        let inverse_bind_poses = reader.inverse_bind_poses(self.skins[skin].id)?;
        let top = self.joints_of(skin).min_by_key(|&(_, node)| node);
        let frame = top.and_then(|(joint, _)| {
            Some(
                self.skins[skin].first_place(joint)?
                    * Affine3A::from_mat4(*inverse_bind_poses.get(joint)?),
            )
        });
        // A model that is at scale 0 is searched when it has grown.
        frame.filter(|frame| frame.inverse().is_finite()).ok_or(Unreadable::Loading)
    }

    /// In the space of the first mesh, turned so that its axis `up` is +Y.
    pub fn skeleton(&self, up: IVec3, reader: &mut ModelReader) -> Result<Skeleton, Unreadable> {
        let count = self.tree.parents.len();
        let mut places: Vec<Option<Affine3A>> = vec![None; count];
        let mut skins = vec![Vec::new(); count];
        for (index, skin) in self.skins.iter().enumerate() {
            let vertices = reader.bound_vertices(skin.id)?;
            let by_pose = self.frame_of(0, reader)?.inverse() * self.frame_of(index, reader)?;
            let inverse_bind_poses = reader.inverse_bind_poses(skin.id)?;
            let joints = || {
                let known =
                    self.joints_of(index).filter(|&(joint, _)| joint < inverse_bind_poses.len());
                known.map(|(joint, node)| {
                    (joint, node, Affine3A::from_mat4(inverse_bind_poses[joint]))
                })
            };
            // Each mesh may have been bound in a space of its own. A joint that two share relates them in any pose.
            let by_joint = joints().find_map(|(_, node, to_joint)| Some(places[node]? * to_joint));
            let to_first =
                by_joint.unwrap_or(if index == 0 { Affine3A::IDENTITY } else { by_pose });
            for (joint, node, to_joint) in joints() {
                let place = to_first * to_joint.inverse();
                if place.is_finite() {
                    places[node].get_or_insert(place);
                    let skin = vertices.get(joint).into_iter().flatten();
                    let skin = skin.map(|&vertex| to_first.transform_point3(vertex));
                    skins[node].extend(skin.filter(|vertex| vertex.is_finite()));
                }
            }
        }
        Ok(Skeleton::new(self.tree.parents.clone(), places, skins, to_upright(up)))
    }
}

pub(super) fn to_upright(up: IVec3) -> Quat {
    rotation_arc(up.as_vec3(), Vec3::Y)
}

/// The axes of a mesh that may be up. Nothing in a file says which is.
///
/// The topmost joint tells, by its `frame`, unless it is a pelvis and the first clip has it lying. So where that disagrees
/// with both the creature's space and that of the mesh's own `node`, the node is asked first.
pub(super) fn likely_ups(frame: Mat3A, node: Mat3A, model_up: Vec3) -> Vec<IVec3> {
    let up_in = |space: Mat3A| {
        let up = space.transpose() * model_up;
        let axis = up.abs().max_position();
        IVec3::AXES[axis] * if up[axis] < 0.0 { -1 } else { 1 }
    };
    let by_joint = up_in(frame);
    let by_node = up_in(node);
    if by_joint == by_node || by_joint == up_in(Mat3A::IDENTITY) {
        vec![by_joint]
    } else {
        vec![by_node, by_joint]
    }
}

#[test]
fn up_is_taken_from_the_topmost_joint_unless_that_lies() {
    let z_up = Mat3A::from_rotation_x(-90f32.to_radians()) * 100.0;
    let leaning = Mat3A::from_rotation_x(0.4);
    let lying = Mat3A::from_rotation_z(1.5);
    for (name, frame, node, ups) in [
        ("as made for glTF", Mat3A::IDENTITY, Mat3A::IDENTITY, vec![IVec3::Y]),
        ("bound with Z up", z_up, z_up, vec![IVec3::Z]),
        ("running, below a turned armature", leaning, z_up, vec![IVec3::Y]),
        ("first seen dead", lying, Mat3A::IDENTITY, vec![IVec3::Y, IVec3::X]),
    ] {
        assert_eq!(likely_ups(frame, node, Vec3::Y), ups, "{name}");
    }
}
