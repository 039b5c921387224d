//! Loading the terrain, and bringing it to the size of the props.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{
    art::{Art, Drawn},
    gltf_file::{GltfFile, locate, unreadable},
    heightmap::{self, Encoding},
    outline::bounds,
    shared::{land, props::Models},
    steps::{Outcome, Step},
};

/// The longer side of the part of every terrain that is planted, in world units.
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

/// The lowest and highest corner of the part of the terrain that is planted, once it has been fitted.
#[derive(Resource)]
pub struct Extent(pub Vec3, pub Vec3);

pub fn fit(
    mut commands: Commands,
    terrain: Single<(Entity, &mut Transform), With<AlignSurface>>,
    drawn: Drawn,
    source: Res<Source>,
) -> Outcome {
    let (terrain, mut root) = terrain.into_inner();
    let triangles = drawn.triangles(terrain);
    let [min, max] = part_to_plant(&triangles);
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

/// The box around a level, without any backdrop such as far mountains. A backdrop is much wider than the rest of the
/// level, and has much larger triangles.
fn part_to_plant(triangles: &[[Vec3; 3]]) -> [Vec3; 2] {
    /// The share of the triangles, smallest first, that are surely not of the backdrop.
    const DETAILED: f32 = 0.1;
    /// A triangle is of the backdrop if it is this many times as wide as those are.
    const COARSER: f32 = 16.0;
    /// The whole must be this many times as wide as its detailed part. A level may have one richly modelled corner.
    const WIDER: f32 = 8.0;

    let width = |[min, max]: [Vec3; 2]| (max - min).xz().max_element();
    let mut widths: Vec<_> = triangles.iter().map(|&corners| width(bounds(corners))).collect();
    widths.retain(|&width| width > 0.0);
    widths.sort_by(f32::total_cmp);
    let fine = widths.get((DETAILED * widths.len() as f32) as usize).copied().unwrap_or_default();
    let detailed = triangles.iter().filter(|&&corners| width(bounds(corners)) <= COARSER * fine);
    let part = bounds(detailed.flatten().copied());
    let whole = bounds(triangles.as_flattened().iter().copied());
    if width(whole) > WIDER * width(part) { part } else { whole }
}
