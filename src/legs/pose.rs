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
    pub hip: Vec3,
    /// From the hip to the ankle.
    pub span: Vec3,
    /// From the top of each bone to its end.
    pub bones: PerBone<Vec3>,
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
        let hip = self.place(leg.bones[0]).translation.into();
        let mut bones = PerBone::new();
        let mut top = hip;
        for &joint in &leg.bones[1..] {
            let end = Vec3::from(self.place(joint).translation);
            bones.push(end - top);
            top = end;
        }
        bones.push(ankle - top);
        let bone_length: f32 = bones.iter().map(|bone| bone.length()).sum();
        let foot = Foot {
            ankle: if leg.foot.node().is_some() { foot_place.translation.into() } else { ankle },
            sole: [
                foot_place.transform_point3(leg.sole[0]),
                foot_place.transform_point3(leg.sole[1]),
            ],
        };
        let is_usable = bone_length.is_normal()
            && foot.sole.iter().all(|end| end.is_finite())
            && [last_bone, foot_place].iter().all(|place| place.matrix3.determinant().is_normal());
        let length = bone_length * leg.length_per_bone_length;
        is_usable.then_some(LegPose { hip, span: ankle - hip, bones, foot, bone_length, length })
    }
}
