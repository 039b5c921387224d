//! How a model stands in the space of its creature.

use bevy::{math::Affine3A, prelude::*};

use super::library::FoundRig;
use super::model::SkinnedModel;
use crate::host::{NodeIndex, ROOT};
use crate::legs::creature::Stance;

/// `frame` leads from the space of the first mesh to the creature's, and `place_of` gives the place that a node has
/// there now. `None` if the model had no size when it appeared.
pub(super) fn stance_of(
    model: &SkinnedModel,
    found: &FoundRig,
    frame: Affine3A,
    up: Vec3,
    place_of: impl Fn(NodeIndex) -> Affine3A,
) -> Option<Stance> {
    let first_place = |slot: usize| model.first_place(found.nodes[slot]);
    let mut lowest_sole = f32::INFINITY;
    let mut leg_length = f32::INFINITY;
    for leg in &found.rig.legs {
        let mut point = first_place(leg.last_bone())?.transform_point3(leg.ankle);
        let mut bone_length = 0.0;
        for &bone in leg.bones.iter().rev() {
            let top = first_place(bone)?.translation.into();
            bone_length += point.distance(top);
            point = top;
        }
        // A limb may have been hidden by a scale of 0.
        if bone_length.is_normal() {
            leg_length = leg_length.min(bone_length * leg.length_per_bone_length);
            for end in leg.sole {
                lowest_sole =
                    lowest_sole.min(first_place(leg.foot_node())?.transform_point3(end).dot(up));
            }
        }
    }

    let above_joints = model.tree.path_up(found.nodes[found.rig.body[0]]).chain([ROOT]);
    let origins = above_joints.filter(|&node| !model.is_joint(node));
    let heights = origins.map(|node| place_of(node).translation.dot(up.into()));
    leg_length.is_finite().then(|| Stance {
        up,
        facing: frame.transform_vector3(found.facing),
        floor_height: floor_height(lowest_sole, heights, leg_length),
        leg_length,
    })
}

/// Artists put the floor at the origin of the file, which is that of a node above the joints. The `lowest_sole` is a
/// poorer guide, since a clip may have begun with a leap. It counts only if none of these `origins` is near it.
fn floor_height(lowest_sole: f32, origins: impl Iterator<Item = f32>, leg_length: f32) -> f32 {
    /// Of the leg's length.
    const NEAR: f32 = 0.5;

    let distance = |height: &f32| (height - lowest_sole).abs();
    let nearest = origins.min_by(|one, other| distance(one).total_cmp(&distance(other)));
    nearest.filter(|height| distance(height) < NEAR * leg_length).unwrap_or(lowest_sole)
}

#[test]
fn the_floor_is_at_an_origin_that_is_near_the_soles() {
    let table: [(&str, f32, &[f32], f32); 4] = [
        ("standing", -0.01, &[0.0], 0.0),
        ("first seen in a leap", 0.3, &[0.0], 0.0),
        ("below the middle of a capsule", -0.88, &[-0.9, 0.0], -0.9),
        ("modelled around its hips", -1.0, &[0.0], -1.0),
    ];
    for (name, lowest_sole, origins, floor) in table {
        assert_eq!(floor_height(lowest_sole, origins.iter().copied(), 1.0), floor, "{name}");
    }
}
