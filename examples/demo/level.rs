//! Loading the terrain, and bringing it to the size of the props.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    art::{Art, Drawn},
    gltf_file::{GltfFile, locate, unreadable},
    heightmap::{self, Encoding},
    shared::{land, props::Models},
    steps::{Outcome, Step},
};

/// The longer side of every terrain, in world units.
pub const SIZE: f32 = 130.0;

#[derive(Resource)]
pub enum Source {
    Hillside(GltfFile),
    Gltf(GltfFile),
    Heightmap(HeightGrid),
}

impl Source {
    pub fn open(file: Option<PathBuf>, encoding: Encoding) -> Result<Self, String> {
        let Some(file) = file else {
            return Ok(Self::Hillside(GltfFile::in_assets("hillside.glb")));
        };
        let (name, (path, extension)) = (file.display(), locate(&file)?);
        match extension.as_str() {
            "glb" | "gltf" => GltfFile::open(path).map(Self::Gltf),
            "png" => heightmap::read(&path, encoding, SIZE).map(Self::Heightmap).map_err(|error| {
                unreadable(&name, error, "Save it as an 8- or 16-bit greyscale PNG.")
            }),
            _ => Err(format!("Cannot use {name}. Give a .glb, a .gltf or a heightmap .png.")),
        }
    }
}

/// Spawns the terrain, and a sample of each of the user's models, once all have loaded.
pub fn load(
    mut commands: Commands,
    mut models: Models,
    mut source: ResMut<Source>,
    mut art: ResMut<Art>,
    server: Res<AssetServer>,
    files: Res<Assets<Gltf>>,
) -> Outcome {
    for artwork in &mut art.0 {
        let Some(scene) = artwork.file.scene(&server, &files)? else { return Ok(()) };
        artwork.scene = scene;
    }
    let marked = (Name::new("Terrain"), AlignSurface::default());
    match &mut *source {
        Source::Hillside(file) | Source::Gltf(file) => {
            let Some(scene) = file.scene(&server, &files)? else { return Ok(()) };
            commands.spawn((marked, WorldAssetRoot(scene)))
        }
        Source::Heightmap(grid) => {
            commands.spawn((marked, models.add(land::painted(grid.to_mesh(), |_| Vec3::Y))))
        }
    };
    for artwork in &mut art.0 {
        artwork.sample =
            commands.spawn((WorldAssetRoot(artwork.scene.clone()), Visibility::Hidden)).id();
    }
    commands.insert_resource(Step::Fit);
    Ok(())
}

/// The lowest and highest corner of the terrain, once it has been fitted.
#[derive(Resource)]
pub struct Extent(pub Vec3, pub Vec3);

pub fn fit(
    mut commands: Commands,
    terrain: Single<(Entity, &mut Transform), With<AlignSurface>>,
    drawn: Drawn,
    source: Res<Source>,
) -> Outcome {
    let (terrain, mut root) = terrain.into_inner();
    let points = drawn.vertices(terrain);
    let widen = |(min, max): (Vec3, Vec3), point| (min.min(point), max.max(point));
    let (min, max) = points.filter(|point| point.is_finite()).fold((Vec3::MAX, Vec3::MIN), widen);
    let scale = SIZE / (max - min).xz().max_element();
    if !(scale.is_normal() && scale > 0.0) {
        return Err("The file has no mesh to stand on. Export it with its terrain.".into());
    }
    if !matches!(*source, Source::Hillside(_)) {
        *root =
            Transform::from_translation(-min.midpoint(max) * scale).with_scale(Vec3::splat(scale));
    }
    commands.insert_resource(Extent(root.transform_point(min), root.transform_point(max)));
    commands.insert_resource(Step::Plant);
    Ok(())
}
