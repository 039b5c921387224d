//! A skeleton, the skin on it, and how it walks.

use bevy::{
    animation::{AnimatedBy, AnimationTargetId},
    mesh::{VertexAttributeValues, skinning::SkinnedMeshInverseBindposes},
    prelude::*,
};

/// In the bind pose no joint is turned.
#[derive(Clone, Default)]
pub struct Puppet {
    /// A parent comes before its children. The first is on the floor, and the second is the pelvis.
    pub joints: Vec<Joint>,
    pub legs: Vec<Leg>,
    pub gait: Gait,
}

#[derive(Clone)]
pub struct Joint {
    pub name: String,
    pub parent: Option<usize>,
    /// In the space of the whole model, as its skin is.
    pub position: Vec3,
    pub skin: Vec<Mesh>,
    /// The axis about which it swings once in a stride, as long as the widest angle in radians.
    pub swing: Vec3,
}

#[derive(Clone)]
pub struct Leg {
    /// The hip, the knee, perhaps a hock, and the foot.
    pub joints: Vec<usize>,
    /// The share of a stride at which its foot comes down.
    pub landing: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Gait {
    /// Of a whole stride, in which each foot takes one step.
    pub seconds: f32,
    /// How far the body moves in a stride.
    pub stride: f32,
    /// The share of a stride for which a foot is down.
    pub duty: f32,
    /// How high a foot swings.
    pub lift: f32,
    /// How much lower the pelvis is than at rest: when it is highest, and when it is lowest.
    pub dip: [f32; 2],
}

impl Gait {
    /// At this speed its feet do not slide.
    pub fn speed(&self) -> f32 {
        self.stride / self.seconds
    }
}

/// Linear red, green and blue.
pub type Paint = [f32; 3];

impl Puppet {
    pub const PELVIS: usize = 1;

    pub fn add_joint(&mut self, name: &str, parent: Option<usize>, position: Vec3) -> usize {
        let name = name.to_owned();
        self.joints.push(Joint { name, parent, position, skin: Vec::new(), swing: Vec3::ZERO });
        self.joints.len() - 1
    }

    /// Gives a joint a box of skin around a `middle`, which is measured from that joint.
    pub fn add_block(&mut self, joint: usize, size: Vec3, middle: Vec3, paint: Paint) {
        let place = self.joints[joint].position + middle;
        self.add_skin(joint, Mesh::from(Cuboid::from_size(size)).translated_by(place), paint);
    }

    /// Gives a joint a tapered limb that leads to an `end`, with a ball at its top.
    pub fn add_limb(&mut self, joint: usize, end: Vec3, radii: [f32; 2], paint: Paint) {
        let top = self.joints[joint].position;
        let shape = ConicalFrustum {
            radius_top: radii[0],
            radius_bottom: radii[1],
            height: top.distance(end),
        };
        let turn = Quat::from_rotation_arc(Vec3::Y, (top - end).normalize());
        let limb = shape.mesh().resolution(8).build().rotated_by(turn);
        self.add_skin(joint, limb.translated_by(top.midpoint(end)), paint);
        self.add_skin(joint, Sphere::new(radii[0]).mesh().uv(8, 6).translated_by(top), paint);
    }

    fn add_skin(&mut self, joint: usize, mesh: Mesh, [red, green, blue]: Paint) {
        let count = mesh.count_vertices();
        let indices = VertexAttributeValues::Uint16x4(vec![[joint as u16, 0, 0, 0]; count]);
        let skinned = mesh
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![[red, green, blue, 1.0]; count])
            .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, indices)
            .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; count]);
        self.joints[joint].skin.push(skinned);
    }

    /// Gives a biped a run in place of its walk.
    pub fn running(self) -> Self {
        Self {
            gait: Gait { seconds: 0.55, stride: 2.0, duty: 0.3, lift: 0.22, dip: [0.09, 0.11] },
            ..self
        }
    }

    /// Hangs each foot from the root, as a rig with IK targets has them.
    pub fn with_loose_feet(mut self) -> Self {
        for leg in &self.legs {
            self.joints[leg.foot()].parent = Some(0);
        }
        self
    }

    pub fn rest_of(&self, joint: usize) -> Transform {
        let Joint { parent, position, .. } = self.joints[joint];
        Transform::from_translation(
            position - parent.map_or(Vec3::ZERO, |parent| self.joints[parent].position),
        )
    }

    /// Spawns its skeleton at rest below an `armature`, which may be given an `AnimationPlayer`.
    pub fn spawn_joints(&self, armature: Entity, world: &mut World) -> Vec<Entity> {
        let mut joints: Vec<Entity> = Vec::new();
        for (index, joint) in self.joints.iter().enumerate() {
            let name = Name::new(joint.name.clone());
            let target = (AnimationTargetId::from_name(&name), AnimatedBy(armature));
            let parent = joint.parent.map_or(armature, |parent| joints[parent]);
            joints.push(world.spawn((name, target, self.rest_of(index), ChildOf(parent))).id());
        }
        joints
    }

    pub fn mesh(&self) -> Mesh {
        let mut pieces = self.joints.iter().flat_map(|joint| &joint.skin);
        let mut mesh = pieces.next().expect("it has skin").clone();
        for piece in pieces {
            mesh.merge(piece).expect("all pieces have the same attributes");
        }
        mesh
    }

    pub fn inverse_bind_poses(&self) -> SkinnedMeshInverseBindposes {
        let inverses = self.joints.iter().map(|joint| Mat4::from_translation(-joint.position));
        inverses.collect::<Vec<_>>().into()
    }
}

impl Leg {
    pub fn foot(&self) -> usize {
        self.joints[self.joints.len() - 1]
    }
}
