//! Loading the terrain, and bringing it to the size of the props.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
};

use bevy::{
    asset::{AssetPath, RecursiveDependencyLoadState},
    gltf::GltfLoaderSettings,
    prelude::*,
};
use bevy_align::prelude::*;

use crate::{
    Outcome, Step, heightmap,
    shared::{land, props::Models},
};

/// The longer side of every terrain, in world units.
pub const SIZE: f32 = 130.0;

#[derive(Resource)]
pub enum Source {
    Hillside,
    Gltf(PathBuf),
    Heightmap(HeightGrid),
}

impl Source {
    pub fn open(file: Option<PathBuf>) -> Result<Self, String> {
        let Some(file) = file else {
            return Ok(Self::Hillside);
        };
        let name = file.display();
        let path = std::fs::File::open(&file)
            .and_then(|_| std::path::absolute(&file))
            .map_err(|error| format!("Cannot open {name}: {error}. Check the path."))?;
        match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("glb" | "gltf") => match compression_of(&path) {
                Some(kind) => Err(format!(
                    "Cannot read {name}: it has {kind} compression. Export it without."
                )),
                None => Ok(Self::Gltf(path)),
            },
            Some("png") => heightmap::read(&path).map(Self::Heightmap).map_err(|error| {
                unreadable(&name, error, "Save it as an 8- or 16-bit greyscale PNG.")
            }),
            _ => Err(format!("Cannot use {name}. Give a .glb, a .gltf or a heightmap .png.")),
        }
    }
}

/// The compression of meshes that a glTF file requires, if any. Bevy reads none.
fn compression_of(path: &Path) -> Option<&'static str> {
    /// In a .glb, the JSON follows two headers.
    const GLB_HEADERS: usize = 20;

    let bytes = std::fs::read(path).ok()?;
    let json = if bytes.starts_with(b"glTF") { bytes.get(GLB_HEADERS..)? } else { &bytes };
    let file: serde_json::Value =
        serde_json::Deserializer::from_slice(json).into_iter().next()?.ok()?;
    file["extensionsRequired"].as_array()?.iter().find_map(|name| match name.as_str()? {
        "KHR_draco_mesh_compression" => Some("Draco"),
        "EXT_meshopt_compression" | "KHR_meshopt_compression" => Some("meshopt"),
        _ => None,
    })
}

fn unreadable(file: impl Display, error: impl Display, remedy: &str) -> String {
    let cause = error.to_string();
    format!("Cannot read {file}: {}. {remedy}", cause.trim().trim_end_matches('.'))
}

pub fn load(
    mut commands: Commands,
    mut models: Models,
    source: Res<Source>,
    server: Res<AssetServer>,
    files: Res<Assets<Gltf>>,
    mut loading: Local<Option<Handle<Gltf>>>,
) -> Outcome {
    let marked = (Name::new("Terrain"), AlignSurface::default());
    let path = match &*source {
        Source::Hillside => AssetPath::from("hillside.glb"),
        Source::Gltf(path) => AssetPath::from_path_buf(path.clone()),
        Source::Heightmap(grid) => {
            commands.spawn((marked, models.add(land::painted(grid.to_mesh(), |_| Vec3::Y))));
            commands.insert_resource(Step::Fit);
            return Ok(());
        }
    };
    let only_meshes = |settings: &mut GltfLoaderSettings| {
        (settings.load_cameras, settings.load_lights) = (false, false);
    };
    let file = &*loading
        .get_or_insert_with(|| server.load_builder().with_settings(only_meshes).load(&path));
    match (server.recursive_dependency_load_state(file), files.get(file)) {
        (RecursiveDependencyLoadState::Failed(error), _) => {
            return Err(unreadable(path, error, "Export it again as glTF 2.0."));
        }
        (RecursiveDependencyLoadState::Loaded, Some(file)) => {
            let scene = file.default_scene.as_ref().or(file.scenes.first());
            let scene = scene.ok_or(format!("{path} has no scene. Export it with its objects."))?;
            commands.spawn((marked, WorldAssetRoot(scene.clone())));
            commands.insert_resource(Step::Fit);
        }
        _ => {}
    }
    Ok(())
}

/// The lowest and highest corner of the terrain, once it has been fitted.
#[derive(Resource)]
pub struct Extent(pub Vec3, pub Vec3);

pub fn fit(
    mut commands: Commands,
    mut root: Single<&mut Transform, With<AlignSurface>>,
    parts: Query<(&Mesh3d, &GlobalTransform)>,
    meshes: Res<Assets<Mesh>>,
    source: Res<Source>,
) -> Outcome {
    let parts = parts.iter().filter_map(|(mesh, place)| Some((meshes.get(mesh)?, place)));
    let points = parts.flat_map(|(mesh, place)| {
        land::vectors(mesh, Mesh::ATTRIBUTE_POSITION).map(|point| place.transform_point(point))
    });
    let widen = |(min, max): (Vec3, Vec3), point| (min.min(point), max.max(point));
    let (min, max) = points.filter(|point| point.is_finite()).fold((Vec3::MAX, Vec3::MIN), widen);
    let scale = SIZE / (max - min).xz().max_element();
    if !(scale.is_normal() && scale > 0.0) {
        return Err("The file has no mesh to stand on. Export it with its terrain.".into());
    }
    if !matches!(*source, Source::Hillside) {
        **root =
            Transform::from_translation(-min.midpoint(max) * scale).with_scale(Vec3::splat(scale));
    }
    commands.insert_resource(Extent(root.transform_point(min), root.transform_point(max)));
    commands.insert_resource(Step::Plant);
    Ok(())
}
