//! The user's own models: loading them, and finding how large they are.

use std::{path::PathBuf, sync::Arc};

use bevy::{
    ecs::system::SystemParam,
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};

use bevy_align::prelude::*;

use crate::{
    gltf_file::{GltfFile, locate},
    shared::land,
};

/// The longest side of a user's model, in world units: the height of our pines.
const SIZE: f32 = 3.3;

/// The user's own models, which take the place of the demo's.
#[derive(clap::Args)]
pub struct ModelFiles {
    /// Plant this .glb or .gltf as a tree, with its roots buried. May be repeated, as may the next three
    #[arg(long, value_name = "MODEL")]
    tree: Vec<PathBuf>,
    /// Tumble this model as a rock, with a quarter buried
    #[arg(long, value_name = "MODEL")]
    rock: Vec<PathBuf>,
    /// Lay this model on the ground, as a log
    #[arg(long, value_name = "MODEL")]
    lying: Vec<PathBuf>,
    /// Plant this model on its base, as a bench or a crate
    #[arg(long, value_name = "MODEL")]
    prop: Vec<PathBuf>,
}

impl ModelFiles {
    pub fn open(self) -> Result<Art, String> {
        let kinds = [
            (self.tree, AlignToNormal::tree(30.0)),
            (self.rock, AlignToNormal::rock(60.0)),
            (self.lying, AlignToNormal::lying()),
            (self.prop, AlignToNormal::prop(100.0).planted()),
        ];
        let all = kinds.into_iter().flat_map(|(files, settings)| {
            files.into_iter().map(move |file| Artwork::open(file, settings))
        });
        all.collect::<Result<_, _>>().map(Art)
    }
}

#[derive(Resource)]
pub struct Art(pub Vec<Artwork>);

pub struct Artwork {
    pub name: String,
    pub file: GltfFile,
    pub settings: AlignToNormal,
    pub scene: Handle<WorldAsset>,
    /// A hidden instance at the origin, to be measured.
    pub sample: Entity,
}

impl Artwork {
    fn open(file: PathBuf, settings: AlignToNormal) -> Result<Self, String> {
        let (path, extension) = locate(&file)?;
        if extension != "glb" && extension != "gltf" {
            return Err(format!(
                "Cannot use {} as a prop. Give a .glb or a .gltf.",
                file.display()
            ));
        }
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self {
            name,
            settings,
            file: GltfFile::open(path)?,
            scene: default(),
            sample: Entity::PLACEHOLDER,
        })
    }
}

/// The vertices of a prop's model, lowest first. The report checks them against the ground.
#[derive(Component, Clone)]
pub struct Vertices(pub Arc<[Vec3]>);

impl Vertices {
    pub fn new(points: impl Iterator<Item = Vec3>) -> Self {
        let mut points: Vec<_> = points.filter(|it| it.is_finite()).collect();
        points.sort_by(|a, b| {
            a.yxz().to_array().partial_cmp(&b.yxz().to_array()).expect("they are finite")
        });
        points.dedup();
        Self(points.into())
    }

    pub fn of(mesh: &Mesh) -> Self {
        Self::new(land::vectors(mesh, Mesh::ATTRIBUTE_POSITION))
    }

    /// The longest side of their bounds.
    pub fn size(&self) -> f32 {
        let widen = |(min, max): (Vec3, Vec3), &it| (min.min(it), max.max(it));
        let (min, max) = self.0.iter().fold((Vec3::MAX, Vec3::MIN), widen);
        (max - min).max_element()
    }

    /// The scale that suits the level, unless the model has no size.
    pub fn scale(&self) -> Option<f32> {
        Some(SIZE / self.size()).filter(|scale| scale.is_normal() && *scale > 0.0)
    }
}

/// Reads where vertices are drawn.
#[derive(SystemParam)]
pub struct Drawn<'w, 's> {
    children: Query<'w, 's, &'static Children>,
    parts: Query<'w, 's, (&'static Mesh3d, Option<&'static SkinnedMesh>)>,
    places: Query<'w, 's, &'static GlobalTransform>,
    meshes: Res<'w, Assets<Mesh>>,
    skins: Res<'w, Assets<SkinnedMeshInverseBindposes>>,
}

impl Drawn<'_, '_> {
    /// Those at and below `root`, in world space.
    pub fn vertices(&self, root: Entity) -> impl Iterator<Item = Vec3> {
        let parts = [root].into_iter().chain(self.children.iter_descendants(root));
        parts.filter_map(|part| self.of_part(part)).flatten()
    }

    fn of_part(&self, part: Entity) -> Option<Vec<Vec3>> {
        let place = |entity| self.places.get(entity).map_or(Mat4::NAN, GlobalTransform::to_matrix);
        let (mesh, skin) = self.parts.get(part).ok()?;
        let mesh = self.meshes.get(mesh)?;
        let positions = land::vectors(mesh, Mesh::ATTRIBUTE_POSITION);
        let influences = (
            mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
            mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
        );
        let (
            Some(skin),
            (
                Some(VertexAttributeValues::Uint16x4(indices)),
                Some(VertexAttributeValues::Float32x4(weights)),
            ),
        ) = (skin, influences)
        else {
            return Some(positions.map(|it| place(part).transform_point3(it)).collect());
        };
        let joints = skin.joints.iter().zip(self.skins.get(&skin.inverse_bindposes)?.iter());
        let joints: Vec<_> = joints.map(|(&joint, &inverse)| place(joint) * inverse).collect();
        let skinned = |(point, (indices, weights)): (Vec3, (&[u16; 4], &[f32; 4]))| {
            let moved = |slot: usize| {
                Some(
                    joints.get(usize::from(indices[slot]))?.transform_point3(point) * weights[slot],
                )
            };
            (0..4).filter_map(moved).sum()
        };
        Some(positions.zip(indices.iter().zip(weights)).map(skinned).collect())
    }
}
