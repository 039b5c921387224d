//! The two puppets.

use bevy::prelude::*;

use super::puppet::{Gait, Leg, Paint, Puppet};

const SIDES: [(&str, f32); 2] = [("l", 1.0), ("r", -1.0)];

impl Puppet {
    /// A walker with a rucksack, 1.8 high.
    pub fn hiker() -> Self {
        const SKIN: Paint = [0.8, 0.5, 0.33];
        const JACKET: Paint = [0.95, 0.5, 0.02];
        const TROUSERS: Paint = [0.05, 0.1, 0.25];
        const BOOTS: Paint = [0.16, 0.06, 0.02];
        const RUCKSACK: Paint = [0.7, 0.05, 0.04];

        let gait = Gait { seconds: 0.95, stride: 1.05, duty: 0.58, lift: 0.12, dip: [0.02, 0.075] };
        let mut puppet = Self { gait, ..default() };
        let root = puppet.add_joint("root", None, Vec3::ZERO);
        let pelvis = puppet.add_joint("pelvis", Some(root), vec3(0.0, 0.98, 0.0));
        puppet.add_block(pelvis, vec3(0.34, 0.18, 0.2), Vec3::ZERO, TROUSERS);
        let chest = puppet.add_joint("chest", Some(pelvis), vec3(0.0, 1.06, 0.0));
        puppet.add_block(chest, vec3(0.38, 0.46, 0.23), vec3(0.0, 0.23, 0.0), JACKET);
        puppet.add_block(chest, vec3(0.3, 0.38, 0.17), vec3(0.0, 0.25, -0.2), RUCKSACK);
        puppet.joints[chest].swing = Vec3::Y * 0.08;
        let head = puppet.add_joint("head", Some(chest), vec3(0.0, 1.54, 0.0));
        puppet.add_block(head, vec3(0.2, 0.22, 0.21), vec3(0.0, 0.1, 0.01), SKIN);
        puppet.add_block(head, vec3(0.22, 0.06, 0.3), vec3(0.0, 0.23, 0.045), RUCKSACK);

        for (side, x) in SIDES {
            let arm = [
                vec3(0.24 * x, 1.46, 0.0),
                vec3(0.26 * x, 1.18, -0.03),
                vec3(0.26 * x, 0.92, 0.08),
            ];
            let shoulder = puppet.add_joint(&format!("arm.{side}"), Some(chest), arm[0]);
            puppet.add_limb(shoulder, arm[1], [0.06, 0.048], JACKET);
            puppet.joints[shoulder].swing = Vec3::X * 0.4 * x;
            let elbow = puppet.add_joint(&format!("forearm.{side}"), Some(shoulder), arm[1]);
            puppet.add_limb(elbow, arm[2], [0.046, 0.038], SKIN);

            let bones = [
                ("thigh", vec3(0.1 * x, 0.94, 0.0), 0.085),
                ("shin", vec3(0.1 * x, 0.51, 0.02), 0.065),
                ("foot", vec3(0.1 * x, 0.09, 0.0), 0.048),
            ];
            let foot = puppet.add_leg(pelvis, &bones, side, 0.25 - 0.25 * x, TROUSERS);
            puppet.add_block(foot, vec3(0.11, 0.06, 0.25), vec3(0.0, -0.06, 0.06), BOOTS);
            puppet.add_block(foot, vec3(0.11, 0.08, 0.13), vec3(0.0, 0.01, 0.0), BOOTS);
        }
        puppet
    }

    /// A large dog, whose hind legs have three bones. Its back is 0.9 high.
    pub fn hound() -> Self {
        const COAT: Paint = [0.55, 0.22, 0.06];
        const PALE: Paint = [0.9, 0.82, 0.7];
        const DARK: Paint = [0.04, 0.03, 0.03];

        let gait = Gait { seconds: 0.7, stride: 0.77, duty: 0.6, lift: 0.09, dip: [0.025, 0.04] };
        let mut puppet = Self { gait, ..default() };
        let root = puppet.add_joint("root", None, Vec3::ZERO);
        let pelvis = puppet.add_joint("pelvis", Some(root), vec3(0.0, 0.75, -0.35));
        puppet.add_limb(pelvis, vec3(0.0, 0.73, 0.0), [0.13, 0.14], COAT);
        let spine = puppet.add_joint("spine", Some(pelvis), vec3(0.0, 0.73, 0.0));
        puppet.add_limb(spine, vec3(0.0, 0.72, 0.3), [0.14, 0.17], COAT);
        let chest = puppet.add_joint("chest", Some(spine), vec3(0.0, 0.72, 0.3));
        puppet.add_limb(chest, vec3(0.0, 0.95, 0.52), [0.17, 0.08], COAT);
        let head = puppet.add_joint("head", Some(chest), vec3(0.0, 0.95, 0.52));
        puppet.add_block(head, vec3(0.18, 0.17, 0.2), vec3(0.0, 0.02, 0.04), COAT);
        puppet.add_block(head, vec3(0.1, 0.09, 0.15), vec3(0.0, -0.02, 0.2), PALE);
        puppet.add_block(head, Vec3::splat(0.045), vec3(0.0, 0.015, 0.275), DARK);
        puppet.joints[head].swing = Vec3::Y * 0.06;

        let tail =
            [[0.8, -0.45], [0.86, -0.6], [0.97, -0.7], [1.1, -0.73]].map(|[y, z]| vec3(0.0, y, z));
        let mut parent = pelvis;
        for (index, paint) in [COAT, COAT, PALE].into_iter().enumerate() {
            parent = puppet.add_joint(&format!("tail.{index}"), Some(parent), tail[index]);
            puppet.add_limb(parent, tail[index + 1], [0.035, 0.03], paint);
            puppet.joints[parent].swing = Vec3::Z * 0.2;
        }

        for (side, x) in SIDES {
            puppet.add_block(head, vec3(0.03, 0.15, 0.09), vec3(0.105 * x, 0.02, 0.0), DARK);
            let front = [
                ("arm", vec3(0.12 * x, 0.68, 0.32), 0.07),
                ("forearm", vec3(0.12 * x, 0.39, 0.25), 0.042),
                ("front_paw", vec3(0.12 * x, 0.05, 0.31), 0.028),
            ];
            let hind = [
                ("thigh", vec3(0.11 * x, 0.72, -0.36), 0.09),
                ("shin", vec3(0.11 * x, 0.46, -0.23), 0.052),
                ("hock", vec3(0.11 * x, 0.25, -0.43), 0.033),
                ("hind_paw", vec3(0.11 * x, 0.05, -0.39), 0.028),
            ];
            let landing = 0.25 - 0.25 * x;
            for (body, bones, landing) in
                [(chest, &front[..], landing + 0.3), (pelvis, &hind[..], landing)]
            {
                let paw = puppet.add_leg(body, bones, side, landing, COAT);
                puppet.add_block(paw, vec3(0.075, 0.055, 0.12), vec3(0.0, -0.0225, 0.025), PALE);
            }
        }
        puppet
    }

    /// Each of the `bones` has a name, a place and a radius. Returns the last, which is the foot and has no skin yet.
    pub fn add_leg(
        &mut self,
        body: usize,
        bones: &[(&str, Vec3, f32)],
        side: &str,
        landing: f32,
        paint: Paint,
    ) -> usize {
        let mut joints = Vec::new();
        let mut parent = body;
        for (index, &(name, position, radius)) in bones.iter().enumerate() {
            parent = self.add_joint(&format!("{name}.{side}"), Some(parent), position);
            joints.push(parent);
            if let Some(&(_, end, end_radius)) = bones.get(index + 1) {
                self.add_limb(parent, end, [radius, end_radius], paint);
            }
        }
        self.legs.push(Leg { joints, landing });
        parent
    }
}
