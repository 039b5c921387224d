//! Making a rig of the limbs that were found or given.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::search::Limb;
use super::skeleton::{Skeleton, bottom_of};
use crate::host::{NodeIndex, ROOT};
use crate::legs::components::NamedLeg;
use crate::legs::rig::{Leg, PerBone, Rig, RigNode};
use crate::legs::rules::bending::fold_of;

/// A rig, and the node of the skeleton that each of its own stands for. There is at least one limb.
pub(super) fn rig_of(
    skeleton: &Skeleton,
    limbs: &[Limb],
    names: &[Option<Name>],
) -> (Rig, Vec<NodeIndex>) {
    let body = body_nodes(skeleton);
    let mut moved = body.clone();
    for limb in limbs {
        moved.extend(limb.bones.iter().copied().chain(limb.foot.node()));
    }
    let mut nodes: Vec<_> = moved.iter().flat_map(|&node| skeleton.path_up(node)).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let slot_of = |node: NodeIndex| nodes.partition_point(|&other| other < node);
    let name_of = |node: NodeIndex| names[node].as_ref().map_or("unnamed", Name::as_str).to_owned();

    let facing = facing_of(skeleton, limbs);
    let leg_of = |limb: &Limb| {
        let points = limb.points(skeleton);
        let ankle = points[limb.bones.len()];
        let sole = sole_of(skeleton, limb, facing);
        let to_foot = skeleton.place(limb.foot_node()).inverse();
        Leg {
            names: NamedLeg { hip: name_of(limb.bones[0]), foot: name_of(limb.foot_node()) },
            bones: limb.bones.iter().map(|&bone| slot_of(bone)).collect(),
            foot: limb.foot.map(slot_of),
            ankle: skeleton.place(limb.last_bone()).inverse().transform_point3(ankle),
            sole: sole.map(|end| to_foot.transform_point3(end)),
            folds: folds_in_bones(skeleton, limb, &first_folds(&points, facing)),
            length_per_bone_length: 1.0
                + (ankle.y - sole[0].y).max(0.0) / limb.bone_length(skeleton),
        }
    };
    let rig_node_of = |&node: &NodeIndex| RigNode {
        parent: Some(skeleton.parents[node]).filter(|&parent| parent != ROOT).map(slot_of),
        is_moved: moved.contains(&node),
    };
    let rig = Rig {
        nodes: nodes.iter().map(rig_node_of).collect(),
        body: body.iter().map(|&node| slot_of(node)).collect::<SmallVec<_>>(),
        legs: limbs.iter().map(leg_of).collect(),
    };
    (rig, nodes)
}

/// The lowest node that all joints hang from. If that is the creature itself, its children that have joints.
fn body_nodes(skeleton: &Skeleton) -> Vec<NodeIndex> {
    let has_joints =
        |&node: &NodeIndex| skeleton.branch(node).any(|below| skeleton.is_joint(below));
    let mut top = ROOT;
    loop {
        let branches: Vec<_> = skeleton.children(top).filter(has_joints).collect();
        match branches[..] {
            [only] if !skeleton.is_joint(top) => top = only,
            _ if top == ROOT => return branches,
            _ => return vec![top],
        }
    }
}

/// The way that the toes point. It is level.
pub(super) fn facing_of(skeleton: &Skeleton, limbs: &[Limb]) -> Vec3 {
    /// Of a leg's length. Feet that reach less far beyond their ankles say nothing.
    const LEAST_REACH: f32 = 0.01;

    let across = across_of(skeleton, limbs);
    // A glTF model faces +Z.
    let forward = across.cross(Vec3::Y);
    let forward = if forward.z < 0.0 { -forward } else { forward };
    let reach_of_toes = |limb: &Limb| {
        let [heel, toe] = sole_of(skeleton, limb, forward);
        let ankle = skeleton.position(limb.foot_node());
        (heel.midpoint(toe) - ankle).dot(forward) / limb.bone_length(skeleton)
    };
    let mean_reach = limbs.iter().map(reach_of_toes).sum::<f32>() / limbs.len() as f32;
    if mean_reach < -LEAST_REACH { -forward } else { forward }
}

/// The level direction from the hip of the first leg to that of its twin, which is the leg that is most like it.
fn across_of(skeleton: &Skeleton, limbs: &[Limb]) -> Vec3 {
    /// How much more a difference in length or height counts than the distance, which tells equal legs apart.
    const WEIGHT_OF_SHAPE: f32 = 100.0;

    let hip_of = |limb: &Limb| skeleton.position(limb.bones[0]);
    let first = &limbs[0];
    let unlikeness = |other: &&Limb| {
        let way = hip_of(other) - hip_of(first);
        let longer_by = other.bone_length(skeleton) - first.bone_length(skeleton);
        way.length() + WEIGHT_OF_SHAPE * (way.y.abs() + longer_by.abs())
    };
    let twin = limbs[1..].iter().min_by(|one, other| unlikeness(one).total_cmp(&unlikeness(other)));
    twin.map_or(Vec3::X, |twin| (hip_of(twin) - hip_of(first)).with_y(0.0).normalize_or(Vec3::X))
}

/// The heel and the toe. A foot with no skin has both on the floor under its ankle.
fn sole_of(skeleton: &Skeleton, limb: &Limb, facing: Vec3) -> [Vec3; 2] {
    /// Of the leg's length. The tip of a round shoe is above its sole, and meets a riser first.
    const THICKNESS: f32 = 0.12;

    let bottom = bottom_of(limb.skin_of_foot(skeleton));
    if bottom.is_infinite() {
        return [skeleton.position(limb.foot_node()).with_y(0.0); 2];
    }
    let top = bottom + THICKNESS * limb.bone_length(skeleton);
    let across = facing.cross(Vec3::Y);
    let mut bounds = Rect::EMPTY;
    for vertex in limb.skin_of_foot(skeleton).filter(|vertex| vertex.y <= top) {
        bounds = bounds.union_point(vec2(vertex.dot(facing), vertex.dot(across)));
    }
    [bounds.min.x, bounds.max.x]
        .map(|along| facing * along + across * bounds.center().y + Vec3::Y * bottom)
}

/// For each bone between these `points`, the way that it swings when it folds, as far as the bind pose tells.
///
/// Artists bend a knee a little, so that their own IK knows its side. A leg that is quite straight gets a knee at the
/// joint nearest to its middle, which points the way of the toes.
fn first_folds(points: &[Vec3], facing: Vec3) -> PerBone<Option<Vec3>> {
    /// The sine of 2°.
    const SLIGHTLY_BENT: f32 = 0.035;

    let across = facing.cross(Vec3::Y);
    let mut folds = PerBone::from_elem(None, 1);
    for joints in points.windows(3) {
        let upper = (joints[1] - joints[0]).normalize_or_zero();
        let lower = (joints[2] - joints[1]).normalize_or_zero();
        // A slight bend to the side is only the shape of the leg.
        let bend = upper.cross(lower).dot(across);
        let slight_fold = (bend.abs() > SLIGHTLY_BENT).then(|| (across * bend).cross(lower));
        folds.push(fold_of(upper, lower).or(slight_fold));
    }
    if folds.iter().all(Option::is_none) {
        let middle = points[0].midpoint(points[points.len() - 1]);
        let distance = |joint: &usize| points[*joint].distance(middle);
        let knee =
            (1..folds.len()).min_by(|first, second| distance(first).total_cmp(&distance(second)));
        if let Some(knee) = knee {
            folds[knee] = Some(-facing);
        }
    }
    folds
}

fn folds_in_bones(
    skeleton: &Skeleton,
    limb: &Limb,
    folds: &[Option<Vec3>],
) -> PerBone<Option<Vec3>> {
    let in_bone = |(&bone, &fold): (&NodeIndex, &Option<Vec3>)| {
        skeleton.place(bone).inverse().transform_vector3(fold?).try_normalize()
    };
    limb.bones.iter().zip(folds).map(in_bone).collect()
}

#[test]
fn a_leg_that_was_bound_straight_folds_as_a_knee_does() {
    let leg = |knee: Vec3| vec![Vec3::Y, knee, Vec3::ZERO];
    let with_twist_bones = [1.0, 0.75, 0.5, 0.25, 0.0].map(|height| Vec3::Y * height).to_vec();
    // Each has, for each joint, whether the bone below it swings forward (1) or back (-1), or is no hinge (0).
    let table: [(&str, Vec<Vec3>, &[f32]); 6] = [
        ("straight", leg(vec3(0.0, 0.5, 0.0)), &[0.0, -1.0]),
        ("a knee, slightly bent", leg(vec3(0.0, 0.5, 0.02)), &[0.0, -1.0]),
        ("an elbow, slightly bent", leg(vec3(0.0, 0.5, -0.02)), &[0.0, 1.0]),
        ("a bird's", leg(vec3(0.0, 0.5, -0.2)), &[0.0, 1.0]),
        ("knock-kneed", leg(vec3(0.03, 0.5, 0.0)), &[0.0, -1.0]),
        ("with twist bones", with_twist_bones, &[0.0, 0.0, -1.0, 0.0]),
    ];
    for (name, points, right) in table {
        let folds = first_folds(&points, Vec3::Z);
        let sides: Vec<_> =
            folds.iter().map(|fold| fold.map_or(0.0, |fold| fold.normalize().z.round())).collect();
        assert_eq!(sides, right, "{name}");
    }
}
