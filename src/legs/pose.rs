//! A creature as its clip has posed it, in the space of its site.

use bevy::{math::Affine3A, prelude::*};
use smallvec::SmallVec;

use super::rig::{FootJoint, Leg, PerBone, Rig, Slot};
use super::rules::goal::Foot;

/// The place of each node of a rig.
pub(super) struct Pose<'a> {
    rig: &'a Rig,
    creature: Affine3A,
    places: SmallVec<[Affine3A; 32]>,
}

pub(super) struct LegPose {
    /// The top of each bone, and then the ankle.
    pub joints: SmallVec<[Vec3; 5]>,
    pub foot: Foot,
    /// Of all its bones.
    pub bone_length: f32,
    /// Down to the sole. Every limit is a share of this.
    pub length: f32,
}

impl<'a> Pose<'a> {
    /// `transforms` has that of each node. One that is gone is given as NaN.
    pub fn new(
        rig: &'a Rig,
        creature: Affine3A,
        transforms: impl Iterator<Item = Transform>,
    ) -> Self {
        let mut pose = Self { rig, creature, places: SmallVec::new() };
        for (slot, transform) in transforms.enumerate() {
            pose.places.push(*pose.parent_place(slot) * transform.compute_affine());
        }
        pose
    }

    pub fn place(&self, slot: Slot) -> &Affine3A {
        &self.places[slot]
    }

    pub fn parent_place(&self, slot: Slot) -> &Affine3A {
        self.rig.nodes[slot].parent.map_or(&self.creature, |parent| &self.places[parent])
    }

    /// `None` if a joint of the leg is gone, is not finite, or has been shrunk to nothing.
    pub fn leg(&self, leg: &Leg) -> Option<LegPose> {
        let foot_place = self.place(leg.foot_node());
        let last_bone = self.place(leg.last_bone());
        let ankle = match leg.foot {
            FootJoint::Attached(_) => foot_place.translation.into(),
            FootJoint::Loose(_) | FootJoint::None => last_bone.transform_point3(leg.ankle),
        };
        let mut joints: SmallVec<[Vec3; 5]> =
            leg.bones.iter().map(|&bone| Vec3::from(self.place(bone).translation)).collect();
        joints.push(ankle);
        let bone_length: f32 = joints.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        let foot = Foot {
            ankle: if leg.foot.node().is_some() { foot_place.translation.into() } else { ankle },
            sole: leg.sole.map(|end| foot_place.transform_point3(end)),
        };
        let is_usable = bone_length.is_normal()
            && foot.sole.iter().all(|end| end.is_finite())
            && [last_bone, foot_place].iter().all(|place| place.matrix3.determinant().is_normal());
        let length = bone_length * leg.length_per_bone_length;
        is_usable.then_some(LegPose { joints, foot, bone_length, length })
    }
}

impl LegPose {
    pub fn hip(&self) -> Vec3 {
        self.joints[0]
    }

    /// From the hip to the ankle.
    pub fn span(&self) -> Vec3 {
        self.joints[self.joints.len() - 1] - self.hip()
    }

    /// From the top of each bone to its end.
    pub fn bones(&self) -> PerBone<Vec3> {
        self.joints.windows(2).map(|ends| ends[1] - ends[0]).collect()
    }
}
