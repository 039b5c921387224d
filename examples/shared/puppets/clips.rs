//! A puppet's clips, which are made for a level floor as an animator's are.

use core::f32::consts::{PI, TAU};

use bevy::{
    animation::{AnimationTargetId, animated_field},
    prelude::*,
};

use super::puppet::{Gait, Leg, Puppet};

/// In one stride.
const KEYS: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Walk,
    Idle,
}

impl Puppet {
    /// It keys the rotation of each joint, and the translation of only those that need it.
    pub fn clip(&self, action: Action) -> AnimationClip {
        let shares = (0..=KEYS).map(|key| key as f32 / KEYS as f32);
        let seconds =
            if action == Action::Walk { self.gait.seconds } else { 3.0 * self.gait.seconds };
        let poses: Vec<_> =
            shares.map(|share| (share * seconds, self.pose(action, share))).collect();
        let mut clip = AnimationClip::default();
        for (index, joint) in self.joints.iter().enumerate() {
            let target = AnimationTargetId::from_name(&Name::new(joint.name.clone()));
            let rotations = poses.iter().map(|(time, pose)| (*time, pose[index].rotation));
            let rotations =
                AnimatableKeyframeCurve::new(rotations).expect("there are several keys");
            clip.add_curve_to_target(
                target,
                AnimatableCurve::new(animated_field!(Transform::rotation), rotations),
            );
            if joint.parent == Some(0) {
                let places = poses.iter().map(|(time, pose)| (*time, pose[index].translation));
                let places = AnimatableKeyframeCurve::new(places).expect("there are several keys");
                clip.add_curve_to_target(
                    target,
                    AnimatableCurve::new(animated_field!(Transform::translation), places),
                );
            }
        }
        clip
    }

    /// The transform of each joint at a `share` of the clip.
    fn pose(&self, action: Action, share: f32) -> Vec<Transform> {
        let [least_dip, most_dip] = self.gait.dip;
        // The pelvis is lowest while both feet of a pair are down.
        let lowness = 0.5 + 0.5 * (2.0 * TAU * (share - (self.gait.duty - 0.5) / 2.0)).cos();
        let (dip, vigour) = match action {
            Action::Walk => (least_dip.lerp(most_dip, lowness), 1.0),
            Action::Idle => (least_dip * (0.25 + 0.25 * lowness), 0.1),
        };
        let mut pose: Vec<_> = (0..self.joints.len()).map(|joint| self.rest_of(joint)).collect();
        for (transform, joint) in pose.iter_mut().zip(&self.joints) {
            transform.rotation = Quat::from_scaled_axis(joint.swing * vigour * (TAU * share).cos());
        }
        pose[Self::PELVIS].translation.y -= dip;
        for leg in &self.legs {
            let step = match action {
                Action::Walk => self.gait.step((share - leg.landing).rem_euclid(1.0)),
                Action::Idle => Transform::IDENTITY,
            };
            self.pose_leg(leg, step, dip, &mut pose);
        }
        pose
    }

    fn pose_leg(&self, leg: &Leg, step: Transform, dip: f32, pose: &mut [Transform]) {
        let bound: Vec<_> = leg.joints.iter().map(|&joint| self.joints[joint].position).collect();
        let mut posed: Vec<_> = bound.iter().map(|&point| point + step.translation).collect();
        posed[0] = bound[0] - Vec3::Y * dip;
        posed[1] = knee_between(posed[0], posed[2], [bound[0], bound[1], bound[2]]);

        let mut parent_rotation = Quat::IDENTITY;
        for bone in 0..leg.joints.len() - 1 {
            let [from, to] =
                [&bound, &posed].map(|points| (points[bone + 1] - points[bone]).normalize());
            let rotation = Quat::from_rotation_arc(from, to);
            pose[leg.joints[bone]].rotation = parent_rotation.inverse() * rotation;
            parent_rotation = rotation;
        }
        let foot = &mut pose[leg.foot()];
        if self.joints[leg.foot()].parent == Some(0) {
            foot.translation += step.translation;
            foot.rotation = step.rotation;
        } else {
            foot.rotation = parent_rotation.inverse() * step.rotation;
        }
    }
}

impl Gait {
    /// How a foot is moved and turned from rest, at a `share` of the stride since it came down.
    fn step(&self, share: f32) -> Transform {
        let swing = ((share - self.duty) / (1.0 - self.duty)).max(0.0);
        let progress = swing * swing * (3.0 - 2.0 * swing);
        let height = (PI * swing).sin();
        let pitch = 0.3 * height * (TAU * swing).sin();
        Transform::from_xyz(
            0.0,
            self.lift * height,
            self.stride * (self.duty / 2.0 - share + progress),
        )
        .with_rotation(Quat::from_rotation_x(pitch))
    }
}

/// Where the knee of a leg that was `bound` so is between a `hip` and an `ankle`. A straight knee goes forward.
fn knee_between(hip: Vec3, ankle: Vec3, bound: [Vec3; 3]) -> Vec3 {
    let thigh = bound[0].distance(bound[1]);
    let shin = bound[1].distance(bound[2]);
    let (along, distance) = (ankle - hip).normalize_and_length();
    let down = ((thigh * thigh - shin * shin + distance * distance) / (2.0 * distance)).min(thigh);
    let points_back = (bound[1] - bound[0]).cross(bound[2] - bound[1]).x < 0.0;
    let side = along.cross(Vec3::X) * if points_back { -1.0 } else { 1.0 };
    hip + along * down + side * (thigh * thigh - down * down).sqrt()
}
