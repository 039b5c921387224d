//! Creatures that are skinned and animated in code. They face +Z and stand on the origin, as glTF models do.
//!
//! It needs nothing but Bevy, so the tests and the benchmark use it too.

mod clips;
mod models;
pub mod puppet;

use bevy::{
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    prelude::*,
};

use self::clips::Action;
use self::puppet::Puppet;

/// The assets of a puppet, which any number of creatures can share.
pub struct PuppetAssets {
    pub puppet: Puppet,
    pub mesh: Handle<Mesh>,
    pub inverse_bind_poses: Handle<SkinnedMeshInverseBindposes>,
    pub graph: Handle<AnimationGraph>,
    pub walk: AnimationNodeIndex,
    pub idle: AnimationNodeIndex,
}

/// The entities of one puppet.
pub struct Spawned {
    /// It has the `AnimationPlayer`, and all the others are below it.
    pub armature: Entity,
    pub mesh: Entity,
}

impl PuppetAssets {
    pub fn new(puppet: Puppet, world: &mut World) -> Self {
        let clips = [Action::Walk, Action::Idle].map(|action| world.add_asset(puppet.clip(action)));
        let (graph, nodes) = AnimationGraph::from_clips(clips);
        Self {
            mesh: world.add_asset(puppet.mesh()),
            inverse_bind_poses: world.add_asset(puppet.inverse_bind_poses()),
            graph: world.add_asset(graph),
            walk: nodes[0],
            idle: nodes[1],
            puppet,
        }
    }

    /// Spawns it below a `parent`, with no clip playing.
    pub fn spawn(&self, parent: Entity, world: &mut World) -> Spawned {
        let player = (AnimationPlayer::default(), AnimationGraphHandle(self.graph.clone()));
        let armature =
            world.spawn((player, Transform::IDENTITY, Visibility::default(), ChildOf(parent))).id();
        let joints = self.puppet.spawn_joints(armature, world);
        let skin = SkinnedMesh { inverse_bindposes: self.inverse_bind_poses.clone(), joints };
        let mesh = world.spawn((Mesh3d(self.mesh.clone()), skin, ChildOf(armature))).id();
        Spawned { armature, mesh }
    }
}
