//! The legs of a model. A rig names no entity, so all creatures with that model share one.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::components::NamedLeg;

/// An index into the nodes of a [`Rig`].
pub(super) type Slot = usize;

/// A value for each bone of a leg.
pub(super) type PerBone<T> = SmallVec<[T; 4]>;

#[derive(PartialEq)]
pub(crate) struct Rig {
    /// The joints of the legs, and all their ancestors below the creature. A parent comes before its children.
    pub(super) nodes: Vec<RigNode>,
    /// The nodes that are moved to lower the body. The whole skeleton hangs from them.
    pub(super) body: SmallVec<[Slot; 1]>,
    pub(super) legs: Vec<Leg>,
}

#[derive(PartialEq)]
pub(super) struct RigNode {
    /// `None` for a child of the creature.
    pub parent: Option<Slot>,
    /// Whether the plugin writes it. The others are only read.
    pub is_moved: bool,
}

#[derive(PartialEq)]
pub(super) struct Leg {
    pub names: NamedLeg,
    /// The joints that turn, from the hip down. There is at least one.
    pub bones: PerBone<Slot>,
    pub foot: FootJoint<Slot>,
    /// Where the last bone ends, in its own space.
    pub ankle: Vec3,
    /// The heel and the toe, in the space of the [`foot_node`](Self::foot_node).
    pub sole: [Vec3; 2],
    /// For each bone, the way that it swings when the joint at its top folds, in its own space. `None` for the
    /// first, and for a joint that is not known to be a hinge.
    pub folds: PerBone<Option<Vec3>>,
    /// The length of the leg down to its sole, for each unit that its bones are long.
    pub length_per_bone_length: f32,
}

/// The joint that a foot turns about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FootJoint<Node> {
    /// It is below the last bone in the hierarchy.
    Attached(Node),
    /// It hangs from elsewhere, as an IK target does, and so has to be moved by itself.
    Loose(Node),
    /// The sole is a part of the last bone, as on a peg leg.
    None,
}

impl<Node> FootJoint<Node> {
    pub fn node(self) -> Option<Node> {
        match self {
            Self::Attached(node) | Self::Loose(node) => Some(node),
            Self::None => None,
        }
    }

    pub fn map<Other>(self, convert: impl FnOnce(Node) -> Other) -> FootJoint<Other> {
        match self {
            Self::Attached(node) => FootJoint::Attached(convert(node)),
            Self::Loose(node) => FootJoint::Loose(convert(node)),
            Self::None => FootJoint::None,
        }
    }
}

impl Leg {
    pub fn last_bone(&self) -> Slot {
        self.bones[self.bones.len() - 1]
    }

    /// The node that carries the sole.
    pub fn foot_node(&self) -> Slot {
        self.foot.node().unwrap_or(self.last_bone())
    }
}
