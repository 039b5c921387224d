//! Which joints of a skeleton are legs. Names do not count.
//!
//! 1. A branch of the skeleton whose skin comes near the floor ends in a foot, a tail or a hand.
//! 2. A foot that hangs from the root is adopted by the limb that leads to it.
//! 3. A limb is the longest chain of joints that has only its own end below it.
//! 4. Short leading bones that run sideways are shoulders, and are dropped.
//! 5. A leg needs a partner with as many bones and about the same length. That leaves out tails and snakes.
//! 6. Beside legs that have feet, limbs that have none and end higher are cloth.

use bevy::prelude::*;

use super::loose_feet::adopter_of;
use super::skeleton::{Skeleton, bottom_of};
use crate::host::{NodeIndex, ROOT};
use crate::legs::rig::FootJoint;

/// Of the model's height: skin that is lower than this comes near the floor.
const NEAR_FLOOR: f32 = 0.1;
/// Of the model's height: a joint that is lower than this may be an ankle.
const LOW_JOINT: f32 = 0.13;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Limb {
    /// The joints that turn, from the hip down. There is at least one.
    pub bones: Vec<NodeIndex>,
    pub foot: FootJoint<NodeIndex>,
}

/// The last joint of a limb, and the loose foot that it has adopted.
#[derive(Clone, Copy)]
struct End {
    joint: NodeIndex,
    loose_foot: Option<NodeIndex>,
}

pub(super) fn find_legs(skeleton: &Skeleton) -> Vec<Limb> {
    let ends = with_loose_feet_adopted(skeleton, &ends_near_floor(skeleton));
    let limbs: Vec<_> = ends.iter().filter_map(|&end| limb_to(skeleton, end, &ends)).collect();
    let has_partner = |limb: &&Limb| {
        limbs.iter().any(|other| other != *limb && are_partners(skeleton, [limb, other]))
    };
    let mut legs: Vec<_> = limbs.iter().filter(has_partner).cloned().collect();
    drop_cloth(skeleton, &mut legs);
    legs
}

/// The chains of a long cape or skirt come in pairs too. Beside true feet they have none, and their hem is higher.
fn drop_cloth(skeleton: &Skeleton, limbs: &mut Vec<Limb>) {
    /// Of the model's height.
    const CLEARLY_HIGHER: f32 = 0.005;
    /// Of the hip's height. The last joint of a chain of cloth is higher.
    const HIGHEST_ANKLE: f32 = 0.3;

    let height = |joint: NodeIndex| skeleton.position(joint).y;
    let has_foot = |limb: &Limb| height(limb.foot_node()) < HIGHEST_ANKLE * height(limb.bones[0]);
    let bottom = |limb: &Limb| bottom_of(limb.skin_of_foot(skeleton));
    let highest_sole = limbs.iter().filter(|limb| has_foot(limb)).map(bottom).reduce(f32::max);
    if let Some(sole) = highest_sole {
        limbs.retain(|limb| {
            has_foot(limb) || bottom(limb) < sole + CLEARLY_HIGHER * skeleton.height
        });
    }
}

fn ends_near_floor(skeleton: &Skeleton) -> Vec<End> {
    // For each node, the lowest skin at or below it.
    let mut bottoms = skeleton.bottoms.clone();
    for node in skeleton.nodes().rev() {
        let parent = skeleton.parents[node];
        bottoms[parent] = bottoms[parent].min(bottoms[node]);
    }
    let mut ends = Vec::new();
    let mut pending = vec![ROOT];
    while let Some(node) = pending.pop() {
        let mut branches: Vec<_> = skeleton.children(node).collect();
        branches.retain(|&child| bottoms[child] < NEAR_FLOOR * skeleton.height);
        let lowest = branches.iter().map(|&child| bottoms[child]).fold(f32::INFINITY, f32::min);
        branches.retain(|&child| !is_helper(skeleton, child, lowest));
        if branches.is_empty() || branches.len() > 1 && has_only_toes(skeleton, node) {
            ends.extend(skeleton.is_joint(node).then_some(End { joint: node, loose_foot: None }));
        } else {
            pending.extend(branches.into_iter().rev());
        }
    }
    ends
}

/// Whether a joint only shapes the skin over a foot, as one that twists a calf does. Its siblings reach the `lowest`.
fn is_helper(skeleton: &Skeleton, joint: NodeIndex, lowest: f32) -> bool {
    /// Of the model's height.
    const CLEARLY_HIGHER: f32 = 0.02;

    skeleton.children(joint).next().is_none()
        && skeleton.position(joint).y > LOW_JOINT * skeleton.height
        && skeleton.bottoms[joint] > lowest + CLEARLY_HIGHER * skeleton.height
}

/// Whether the branches of a joint are the toes of one foot, and not legs.
fn has_only_toes(skeleton: &Skeleton, joint: NodeIndex) -> bool {
    /// Of the model's height.
    const HIGHEST_FOOT: f32 = 0.2;

    skeleton.position(joint).y < LOW_JOINT * skeleton.height
        && skeleton.skin_of_branch(joint).all(|vertex| vertex.y < HIGHEST_FOOT * skeleton.height)
}

fn with_loose_feet_adopted(skeleton: &Skeleton, ends: &[End]) -> Vec<End> {
    let mut adopted = Vec::new();
    let mut others = Vec::new();
    for &end in ends {
        let chain = own_chain(skeleton, end, ends);
        let foot = chain.into_iter().find(|&joint| skeleton.has_skin(joint));
        let foot = foot.filter(|&foot| skeleton.position(foot).y < LOW_JOINT * skeleton.height);
        match foot.and_then(|foot| adopter_of(skeleton, foot)) {
            Some(joint) => adopted.push(End { joint, loose_foot: foot }),
            None => others.push(end),
        }
    }
    // A shin that comes near the floor was an end already.
    others
        .retain(|other| adopted.iter().all(|end| !skeleton.is_at_or_below(end.joint, other.joint)));
    adopted.extend(others);
    adopted.sort_by_key(|end| end.joint);
    adopted
}

/// The joints that have one `end` below them and none of the others, from the top down.
fn own_chain(skeleton: &Skeleton, end: End, ends: &[End]) -> Vec<NodeIndex> {
    let is_own = |&node: &NodeIndex| {
        ends.iter().filter(|other| skeleton.is_at_or_below(other.joint, node)).count() == 1
    };
    let top = skeleton.path_up(end.joint).take_while(is_own).last();
    top.map(|top| skeleton.joints_between(top, end.joint)).unwrap_or_default()
}

fn limb_to(skeleton: &Skeleton, end: End, ends: &[End]) -> Option<Limb> {
    let mut bones = own_chain(skeleton, end, ends);
    let hip_height = bones.iter().map(|&joint| skeleton.position(joint).y).reduce(f32::max)?;
    let foot = match (end.loose_foot, ankle_among(skeleton, &bones, hip_height)) {
        (Some(foot), _) => FootJoint::Loose(foot),
        (None, Some(ankle)) => FootJoint::Attached(bones.split_off(ankle)[0]),
        (None, None) => FootJoint::None,
    };
    let mut limb = Limb { bones, foot };
    while starts_with_shoulder(skeleton, &limb) {
        limb.bones.remove(0);
    }
    Some(limb)
}

/// The index of the first joint of a chain that is low and bears the sole.
fn ankle_among(skeleton: &Skeleton, chain: &[NodeIndex], hip_height: f32) -> Option<usize> {
    /// Both are shares of the hip's height.
    const HIGHEST_ANKLE: f32 = 0.35;
    const SOLE: f32 = 0.04;

    let bottom = bottom_of(skeleton.skin_of_branch(*chain.first()?));
    let is_ankle = |&index: &usize| {
        let joint = chain[index];
        let bears_sole = skeleton.bottoms[joint] - bottom < SOLE * hip_height;
        skeleton.position(joint).y - bottom < HIGHEST_ANKLE * hip_height
            && !is_in_straight_bone(skeleton, chain, index)
            && (bears_sole || index == chain.len() - 1)
    };
    // A short shin is low too. So the second joint is the ankle only if no later one can be.
    (2..chain.len()).chain(1..chain.len().min(2)).find(is_ankle)
}

/// Whether a joint of a chain only splits a bone in two, as one that twists a shin does.
fn is_in_straight_bone(skeleton: &Skeleton, chain: &[NodeIndex], index: usize) -> bool {
    /// The cosine of 3°.
    const STRAIGHT: f32 = 0.9986;

    let Some(&[above, joint, below]) = chain.get(index - 1..=index + 1) else { return false };
    let direction =
        |from, to| (skeleton.position(to) - skeleton.position(from)).normalize_or_zero();
    direction(above, joint).dot(direction(joint, below)) > STRAIGHT
}

fn starts_with_shoulder(skeleton: &Skeleton, limb: &Limb) -> bool {
    /// Of the limb's length. The first bone of a spider's leg runs sideways too, but is longer.
    const LONGEST: f32 = 0.28;
    /// The sine of 30°.
    const LEAST_DESCENT: f32 = 0.5;

    let [first, second, _, ..] = limb.bones[..] else { return false };
    let bone = skeleton.position(second) - skeleton.position(first);
    -bone.y <= LEAST_DESCENT * bone.length() && bone.length() < LONGEST * limb.bone_length(skeleton)
}

fn are_partners(skeleton: &Skeleton, pair: [&Limb; 2]) -> bool {
    /// Of the longer.
    const LENGTHS_DIFFER: f32 = 0.15;
    /// Of a limb's length. Tentacles that lie on the floor have their hips lower.
    const LOWEST_HIP: f32 = 0.12;
    /// Of the hip's height. One foot of a pair stands, and the other may be raised. Hands that hang low do neither.
    const STANDING: f32 = 0.05;
    const RAISED: f32 = 0.25;

    let lengths = pair.map(|limb| limb.bone_length(skeleton));
    let longer = lengths[0].max(lengths[1]);
    let hip_heights = pair.map(|limb| skeleton.position(limb.bones[0]).y);
    let lifts = [0, 1].map(|side| bottom_of(pair[side].skin_of_foot(skeleton)) / hip_heights[side]);
    pair[0].bones.len() == pair[1].bones.len()
        && (lengths[0] - lengths[1]).abs() <= LENGTHS_DIFFER * longer
        && hip_heights.iter().all(|&height| height > LOWEST_HIP * longer)
        && lifts[0].min(lifts[1]) < STANDING
        && lifts[0].max(lifts[1]) < RAISED
}

impl Limb {
    pub fn last_bone(&self) -> NodeIndex {
        self.bones[self.bones.len() - 1]
    }

    /// The joint that carries the sole.
    pub fn foot_node(&self) -> NodeIndex {
        self.foot.node().unwrap_or(self.last_bone())
    }

    pub fn skin_of_foot(&self, skeleton: &Skeleton) -> impl Iterator<Item = Vec3> {
        skeleton.skin_of_branch(self.foot_node())
    }

    /// The top of each bone, and then the ankle. With no joint for a foot, that is the middle of its lowest skin.
    pub fn points(&self, skeleton: &Skeleton) -> Vec<Vec3> {
        /// Of the height of the last bone's top.
        const LOWEST_SKIN: f32 = 0.05;

        let mut points: Vec<_> = self.bones.iter().map(|&bone| skeleton.position(bone)).collect();
        points.push(match self.foot.node() {
            Some(foot) => skeleton.position(foot),
            None => {
                let bottom = bottom_of(self.skin_of_foot(skeleton));
                let top =
                    bottom + LOWEST_SKIN * (skeleton.position(self.last_bone()).y - bottom).abs();
                let lowest: Vec<_> =
                    self.skin_of_foot(skeleton).filter(|vertex| vertex.y <= top).collect();
                (lowest.iter().sum::<Vec3>() / lowest.len() as f32).with_y(bottom)
            }
        });
        points
    }

    pub fn bone_length(&self, skeleton: &Skeleton) -> f32 {
        self.points(skeleton).windows(2).map(|ends| ends[0].distance(ends[1])).sum()
    }
}
