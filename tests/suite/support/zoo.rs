//! Creatures on a stage, and ways to measure their legs as a player sees them.

use bevy::{
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_align::prelude::*;

use super::puppets::{PuppetAssets, puppet::Puppet};
use super::{data, stage::*};

/// Seconds.
pub const FRAME: f32 = 1.0 / 60.0;

/// A stage that plays clips, and lists each `Footfall`.
pub fn stage() -> Stage {
    Stage::with(add_plugins)
}

/// The same with the real files.
pub fn stage_with_data() -> Stage {
    Stage::in_folder(&data::folder(), listen)
}

pub fn add_plugins(app: &mut App) {
    listen(app.add_plugins(AnimationPlugin));
}

fn listen(app: &mut App) {
    app.init_resource::<Footfalls>().add_observer(
        |footfall: On<Footfall>, mut heard: ResMut<Footfalls>| heard.0.push(*footfall),
    );
}

#[derive(Resource, Default)]
struct Footfalls(Vec<Footfall>);

/// Those since this was last called.
pub fn take_footfalls(stage: &mut Stage) -> Vec<Footfall> {
    core::mem::take(&mut stage.world().resource_mut::<Footfalls>().0)
}

/// A model that can be spawned, and its clips.
pub struct Species {
    pub name: String,
    source: Source,
    pub graph: Handle<AnimationGraph>,
    /// Each with its name, and its length in seconds.
    pub clips: Vec<(String, AnimationNodeIndex, f32)>,
}

enum Source {
    Puppet(PuppetAssets),
    File(Handle<Gltf>),
}

/// One creature. Its joints are found by name.
#[derive(Clone, Copy)]
pub struct Beast {
    pub root: Entity,
    /// It has the `AnimationPlayer`.
    pub armature: Entity,
}

impl Species {
    pub fn of_puppet(stage: &mut Stage, name: &str, puppet: Puppet) -> Self {
        let seconds = puppet.gait.seconds;
        let assets = PuppetAssets::new(puppet, stage.world());
        Self {
            name: name.to_owned(),
            graph: assets.graph.clone(),
            clips: vec![
                ("walk".into(), assets.walk, seconds),
                ("idle".into(), assets.idle, 3.0 * seconds),
            ],
            source: Source::Puppet(assets),
        }
    }

    pub fn hiker(stage: &mut Stage) -> Self {
        Self::of_puppet(stage, "hiker", Puppet::hiker())
    }

    pub fn hound(stage: &mut Stage) -> Self {
        Self::of_puppet(stage, "hound", Puppet::hound())
    }

    pub fn of_file(stage: &mut Stage, file: &str) -> Self {
        let server = stage.world().resource::<AssetServer>().clone();
        let handle: Handle<Gltf> = server.load(file.to_owned());
        stage.step_until(|_| server.is_loaded_with_dependencies(&handle));
        let world = stage.world();
        let mut graph = AnimationGraph::new();
        let mut clips = Vec::new();
        for (name, clip) in &world.resource::<Assets<Gltf>>().get(&handle).unwrap().named_animations
        {
            let seconds = world.resource::<Assets<AnimationClip>>().get(clip).unwrap().duration();
            clips.push((name.to_string(), graph.add_clip(clip.clone(), 1.0, graph.root), seconds));
        }
        clips.sort_by_key(|(name, ..)| (name.len(), name.clone()));
        Self {
            name: file.to_owned(),
            graph: world.add_asset(graph),
            clips,
            source: Source::File(handle),
        }
    }

    /// The clip with the shortest name that ends so, and its length in seconds.
    pub fn clip(&self, name: &str) -> (AnimationNodeIndex, f32) {
        let found = self.clips.iter().find(|(other, ..)| other.ends_with(name));
        let &(_, node, seconds) = found.unwrap_or_else(|| panic!("{} has no {name}", self.name));
        (node, seconds)
    }

    pub fn spawn(&self, stage: &mut Stage, bundle: impl Bundle) -> Beast {
        let root = stage.spawn((Transform::IDENTITY, Visibility::default()));
        stage.insert(root, bundle);
        self.add_model(stage, root)
    }

    /// The model is there at once, and the plugin has not seen it.
    pub fn add_model(&self, stage: &mut Stage, root: Entity) -> Beast {
        let world = stage.world();
        match &self.source {
            Source::Puppet(assets) => Beast { root, armature: assets.spawn(root, world).armature },
            Source::File(handle) => {
                let scene = world.resource::<Assets<Gltf>>().get(handle).unwrap().scenes[0].clone();
                world.entity_mut(root).insert(WorldAssetRoot(scene));
                world.run_schedule(SpawnScene);
                let mut nodes = family(stage, root).into_iter();
                let armature = nodes.find(|&node| stage.has::<AnimationPlayer>(node)).unwrap();
                stage.insert(armature, AnimationGraphHandle(self.graph.clone()));
                Beast { root, armature }
            }
        }
    }
}

/// An entity and all below it.
pub fn family(stage: &Stage, root: Entity) -> Vec<Entity> {
    let mut family = vec![root];
    let mut next = 0;
    while let Some(&entity) = family.get(next) {
        family.extend(stage.app.world().get::<Children>(entity).into_iter().flatten());
        next += 1;
    }
    family
}

impl Beast {
    pub fn player(self, stage: &mut Stage) -> Mut<'_, AnimationPlayer> {
        stage.world().get_mut(self.armature).unwrap()
    }

    pub fn play(self, stage: &mut Stage, species: &Species, clip: &str) {
        self.player(stage).stop_all().play(species.clip(clip).0).repeat();
    }

    pub fn joint(self, stage: &Stage, name: &str) -> Entity {
        let has_name = |&node: &Entity| {
            stage.app.world().get::<Name>(node).is_some_and(|other| other.as_str() == name)
        };
        family(stage, self.root).into_iter().find(has_name).unwrap_or_else(|| panic!("no {name}"))
    }

    pub fn position_of(self, stage: &Stage, name: &str) -> Vec3 {
        stage.position(self.joint(stage, name))
    }

    /// The names of the joints that have a `FootContact`, in order.
    pub fn feet(self, stage: &Stage) -> Vec<String> {
        let feet =
            family(stage, self.root).into_iter().filter(|&node| stage.has::<FootContact>(node));
        let mut names: Vec<_> = feet.map(|foot| stage.get::<Name>(foot).to_string()).collect();
        names.sort();
        names
    }

    pub fn contact(self, stage: &Stage, foot: &str) -> FootContact {
        *stage.get(self.joint(stage, foot))
    }

    /// The `Transform` of each node below the root.
    pub fn pose(self, stage: &Stage) -> Vec<Transform> {
        family(stage, self.root)[1..].iter().map(|&node| *stage.get(node)).collect()
    }

    /// The names of the joints whose rotations differ from those of a `twin`.
    pub fn joints_turned_from(self, twin: Self, stage: &Stage) -> Vec<String> {
        let pairs = family(stage, self.root).into_iter().zip(family(stage, twin.root)).skip(1);
        let turned = pairs.filter(|&(joint, other)| stage.rotation(joint) != stage.rotation(other));
        turned.map(|(joint, _)| stage.get::<Name>(joint).to_string()).collect()
    }

    /// The skin that a joint and those below it move most.
    pub fn skin_of(self, stage: &Stage, joint: &str) -> Skin {
        self.skin_below(stage, self.joint(stage, joint))
    }

    pub fn whole_skin(self, stage: &Stage) -> Skin {
        self.skin_below(stage, self.root)
    }

    fn skin_below(self, stage: &Stage, top: Entity) -> Skin {
        let world = stage.app.world();
        let branch = family(stage, top);
        let mut vertices = Vec::new();
        for node in family(stage, self.root) {
            let Some(skin) = world.get::<SkinnedMesh>(node) else { continue };
            let mesh = world.resource::<Assets<Mesh>>().get(stage.get::<Mesh3d>(node)).unwrap();
            let skins = world.resource::<Assets<SkinnedMeshInverseBindposes>>();
            let inverses = skins.get(&skin.inverse_bindposes).unwrap();
            let (
                Some(VertexAttributeValues::Uint16x4(indices)),
                Some(VertexAttributeValues::Float32x4(weights)),
            ) = (
                mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
                mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
            )
            else {
                panic!("the mesh has no weights");
            };
            let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
            for ((&position, indices), &weights) in positions.iter().zip(indices).zip(weights) {
                let heaviest = usize::from(indices[Vec4::from(weights).max_position()]);
                let vertex =
                    (skin.joints[heaviest], inverses[heaviest].transform_point3(position.into()));
                if branch.contains(&vertex.0) && !vertices.contains(&vertex) {
                    vertices.push(vertex);
                }
            }
        }
        Skin(vertices)
    }
}

/// Vertices, each with its joint and in the space of that.
pub struct Skin(Vec<(Entity, Vec3)>);

impl Skin {
    /// In world space.
    pub fn points(&self, stage: &Stage) -> impl Iterator<Item = Vec3> {
        self.0
            .iter()
            .map(|&(joint, vertex)| stage.get::<GlobalTransform>(joint).transform_point(vertex))
    }

    /// The least height of any vertex over the ground.
    pub fn gap(&self, stage: &Stage, ground: impl Fn(Vec3) -> f32) -> f32 {
        self.points(stage).map(|point| point.y - ground(point)).fold(f32::INFINITY, f32::min)
    }
}
