//! Turning moves in the site's space into the `Transform`s of joints.

use bevy::prelude::*;

use super::creature::Node;
use super::pose::{LegPose, Pose};
use super::rig::{FootJoint, Leg, PerBone, Slot};
use super::rules::bending::{Bone, bend, fold_of};

/// The nodes of one creature, which start as the clip has posed them.
pub(super) struct Joints<'a> {
    pub pose: &'a Pose<'a>,
    pub nodes: &'a mut [Node],
}

impl Joints<'_> {
    /// Moves a node, with all that is below it.
    pub fn shift(&mut self, slot: Slot, by: Vec3) {
        let in_parent = self.pose.parent_place(slot).matrix3.inverse() * by;
        if in_parent.is_finite() {
            self.nodes[slot].transform.written.translation += in_parent;
        }
    }

    /// Turns a node whose parent has this place, in the space that the `turn` is given in.
    fn turn(&mut self, slot: Slot, parent: Mat3A, turn: Quat) {
        if turn == Quat::IDENTITY {
            return;
        }
        let turn = Vec4::from(turn);
        let axis = parent.transpose() * Vec3A::from_vec4(turn);
        let unscale = (turn.xyz().length_squared() / axis.length_squared()).sqrt();
        // In a mirrored space the same turn goes the other way round its axis.
        let in_parent =
            Quat::from_vec4((axis * unscale.copysign(parent.determinant())).extend(turn.w));
        if in_parent.is_finite() {
            let rotation = &mut self.nodes[slot].transform.written.rotation;
            *rotation = in_parent * *rotation;
        }
    }

    /// Gives a foot a `turn` about its ankle. Call it before [`raise_foot`](Self::raise_foot).
    pub fn turn_foot(&mut self, leg: &Leg, turn: Quat) {
        if let Some(foot) = leg.foot.node() {
            self.turn(foot, self.pose.parent_place(foot).matrix3, turn);
        }
    }

    /// Bends a leg until its foot is higher by a `rise`. The foot itself does not turn with it.
    pub fn raise_foot(&mut self, leg: &Leg, posed: &LegPose, folds: &[Option<Vec3>], rise: f32) {
        // In the space that the hip hangs in, bones are rigid however the creature is scaled.
        let from_leg = self.pose.parent_place(leg.bones[0]).matrix3;
        let to_leg = from_leg.inverse();
        let mut bones = PerBone::new();
        for ((vector, &slot), fold) in posed.bones.iter().copied().zip(&leg.bones).zip(folds) {
            let fold = fold.map(|fold| to_leg * (self.pose.place(slot).matrix3 * fold));
            bones.push(Bone { vector: to_leg * vector, fold });
        }
        let bent = bend(&bones, to_leg * (posed.span + Vec3::Y * rise));

        let mut whole_turn = Quat::IDENTITY;
        for (&slot, &turn) in leg.bones.iter().zip(&bent.turns) {
            self.turn(slot, to_leg * self.pose.parent_place(slot).matrix3, turn);
            whole_turn *= turn;
        }
        match leg.foot {
            FootJoint::Attached(foot) => {
                self.turn(
                    foot,
                    to_leg * self.pose.parent_place(foot).matrix3,
                    whole_turn.inverse(),
                );
            }
            FootJoint::Loose(foot) => self.shift(foot, from_leg * bent.end - posed.span),
            FootJoint::None => {}
        }
    }
}

/// Notes which way each joint folds that the clip has clearly bent, for when it is straight.
pub(super) fn learn_folds(pose: &Pose, leg: &Leg, posed: &LegPose, folds: &mut [Option<Vec3>]) {
    for (index, pair) in posed.bones.windows(2).enumerate() {
        if let Some(fold) = fold_of(pair[0], pair[1]) {
            let lower_bone = pose.place(leg.bones[index + 1]).matrix3;
            folds[index + 1] = Some(lower_bone.transpose() * fold);
        }
    }
}
