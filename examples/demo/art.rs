//! The user's own models: loading them, and finding how large they are.

use std::path::PathBuf;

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
    outline::triangles_of,
    shared::land,
};

/// The user's own models, which take the place of the demo's.
#[derive(clap::Args)]
pub struct ModelFiles {
    /// Plant this .glb or .gltf as a tree, with its roots buried. May be repeated, as may the next four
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
    /// Build this model as a house: level, with no air under its walls
    #[arg(long, value_name = "MODEL")]
    house: Vec<PathBuf>,
}

impl ModelFiles {
    pub fn open(self) -> Result<Art, String> {
        let kinds = [
            (self.tree, AlignToNormal::tree(30.0)),
            (self.rock, AlignToNormal::rock(60.0)),
            (self.lying, AlignToNormal::lying()),
            (self.prop, AlignToNormal::prop(100.0).planted()),
            (self.house, AlignToNormal::house()),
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
    pub fn is_house(&self) -> bool {
        self.settings.support == Support::Below
    }

    /// The longest side that the model is given, in world units. For a prop, that is the height of our pines.
    pub fn size(&self) -> f32 {
        if self.is_house() { 6.0 } else { 3.3 }
    }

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

/// Reads where triangles are drawn.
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
    pub fn triangles(&self, root: Entity) -> Vec<[Vec3; 3]> {
        let parts = [root].into_iter().chain(self.children.iter_descendants(root));
        let of_part = |part: Entity| {
            let mesh = self.meshes.get(self.parts.get(part).ok()?.0)?;
            Some(triangles_of(mesh, &self.vertices_of(part)?))
        };
        parts.filter_map(of_part).flatten().collect()
    }

    fn vertices_of(&self, part: Entity) -> Option<Vec<Vec3>> {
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
