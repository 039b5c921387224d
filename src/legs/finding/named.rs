//! The legs that a game has given by the names of their joints.

use bevy::prelude::*;

use super::faults::ModelFault;
use super::loose_feet::adopter_of;
use super::search::Limb;
use super::skeleton::Skeleton;
use crate::host::NodeIndex;
use crate::legs::{components::NamedLeg, rig::FootJoint};

/// So many names are listed in a warning.
const MOST_LISTED: usize = 6;

pub(super) struct NamedJoints<'a> {
    pub skeleton: &'a Skeleton,
    /// That of each joint.
    pub names: &'a [Option<Name>],
}

impl NamedJoints<'_> {
    /// The legs that can be used, and what is wrong with each of the others.
    pub fn legs(&self, given: &[NamedLeg]) -> (Vec<Limb>, Vec<ModelFault>) {
        let mut legs: Vec<Limb> = Vec::new();
        let mut faults = Vec::new();
        for names in given {
            match self.leg(names) {
                Ok(leg) if legs.contains(&leg) => {}
                Ok(leg) if legs.iter().any(|other| self.overlap(&leg, other)) => {
                    faults.push(ModelFault::Overlap(names.clone()));
                }
                Ok(leg) => legs.push(leg),
                Err(fault) => faults.push(fault),
            }
        }
        (legs, faults)
    }

    fn leg(&self, names: &NamedLeg) -> Result<Limb, ModelFault> {
        let skeleton = self.skeleton;
        let hip = self.find(&names.hip)?;
        let foot = self.find(&names.foot)?;
        let (last_bone, foot) = if skeleton.is_at_or_below(foot, hip) {
            (Some(skeleton.parents[foot]), FootJoint::Attached(foot))
        } else {
            (adopter_of(skeleton, foot), FootJoint::Loose(foot))
        };
        let last_bone = last_bone.filter(|&bone| skeleton.is_at_or_below(bone, hip));
        let leg = last_bone.map(|bone| Limb { bones: skeleton.joints_between(hip, bone), foot });
        leg.filter(|leg| leg.bone_length(skeleton).is_normal()).ok_or_else(|| {
            let below_hip = skeleton.branch(hip).skip(1).filter_map(|joint| self.name_of(joint));
            ModelFault::NoLeg(names.clone(), listed(below_hip))
        })
    }

    /// Whether one leg would move a joint of the other.
    fn overlap(&self, first: &Limb, second: &Limb) -> bool {
        let moves = |leg: &Limb, other: &Limb| {
            [other.bones[0], other.foot_node()].into_iter().any(|joint| {
                self.skeleton.is_at_or_below(joint, leg.bones[0])
                    || self.skeleton.is_at_or_below(joint, leg.foot_node())
            })
        };
        moves(first, second) || moves(second, first)
    }

    fn name_of(&self, joint: NodeIndex) -> Option<&str> {
        self.names[joint].as_ref().filter(|_| self.skeleton.is_joint(joint)).map(Name::as_str)
    }

    fn find(&self, name: &str) -> Result<NodeIndex, ModelFault> {
        let joints = || self.skeleton.nodes();
        joints().find(|&joint| self.name_of(joint) == Some(name)).ok_or_else(|| {
            let wanted = name.to_lowercase();
            let likeness = |other: &str| strsim::jaro_winkler(&wanted, &other.to_lowercase());
            let mut others: Vec<_> = joints().filter_map(|joint| self.name_of(joint)).collect();
            others.sort_by(|first, second| likeness(second).total_cmp(&likeness(first)));
            ModelFault::NoSuchJoint(name.to_owned(), listed(others.into_iter()))
        })
    }
}

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let quoted: Vec<_> = names.take(MOST_LISTED).map(|name| format!("\"{name}\"")).collect();
    if quoted.is_empty() { "none".to_owned() } else { quoted.join(", ") }
}
