//! Loading a user's glTF file, or saying in one line why it will not load.

use std::path::{Path, PathBuf};

use bevy::{
    asset::{AssetLoadError, AssetPath, LoadState},
    gltf::GltfLoaderSettings,
    prelude::*,
};
use percent_encoding::percent_decode_str;
use serde_json::Value;

/// The extensions that a file may require of Bevy.
const SUPPORTED: [&str; 7] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_texture_transform",
];
const EXPORT_AGAIN: &str =
    "Import it into Blender, and export it as .glb with the default settings.";

pub struct GltfFile {
    pub path: AssetPath<'static>,
    /// The textures that are files of their own.
    images: Vec<PathBuf>,
    handle: Option<Handle<Gltf>>,
}

impl GltfFile {
    pub fn in_assets(name: &'static str) -> Self {
        Self { path: name.into(), images: Vec::new(), handle: None }
    }

    /// Looks for the usual faults first, since Bevy's own messages for them name no remedy.
    pub fn open(path: PathBuf) -> Result<Self, String> {
        let (name, json) = (path.display(), read_json(&path).unwrap_or_default());
        let mut required = items(&json, "extensionsRequired").filter_map(Value::as_str);
        if let Some(extension) = required.find(|it| !SUPPORTED.contains(it)) {
            let (what, remedy) = explain(extension);
            return Err(format!(
                "Cannot read {name}: it needs {extension}{what}, which Bevy lacks. {remedy}"
            ));
        }
        let files = |key| {
            let uris = items(&json, key).filter_map(|it| it["uri"].as_str());
            let beside = |uri| {
                path.parent().unwrap_or(&path).join(&*percent_decode_str(uri).decode_utf8_lossy())
            };
            uris.filter(|uri| !uri.starts_with("data:")).map(beside)
        };
        if let Some(missing) = files("buffers").chain(files("images")).find(|it| !it.is_file()) {
            let missing = missing.display();
            return Err(format!(
                "Cannot read {name}: it needs the file {missing}. Copy that file there."
            ));
        }
        Ok(Self {
            images: files("images").collect(),
            path: AssetPath::from_path_buf(path.clone()),
            handle: None,
        })
    }

    /// Its scene, or `None` while it loads.
    pub fn scene(
        &mut self,
        server: &AssetServer,
        files: &Assets<Gltf>,
    ) -> Result<Option<Handle<WorldAsset>>, String> {
        let only_meshes = |settings: &mut GltfLoaderSettings| {
            (settings.load_cameras, settings.load_lights) = (false, false);
        };
        let path = &self.path;
        let handle = &*self
            .handle
            .get_or_insert_with(|| server.load_builder().with_settings(only_meshes).load(path));
        if let LoadState::Failed(error) = server.load_state(handle) {
            let is_missing = matches!(*error, AssetLoadError::AssetReaderError(_));
            let remedy = if is_missing { "Check that the file is there." } else { EXPORT_AGAIN };
            return Err(unreadable(path, error, remedy));
        }
        let Some(file) = files.get(handle) else { return Ok(None) };
        // Bevy drops a texture that no material uses, and so never counts the whole file as loaded.
        for image in &self.images {
            let id = server.get_path_id(AssetPath::from_path(image));
            match id.map(|id| server.load_state(id)) {
                Some(LoadState::Loading) => return Ok(None),
                Some(LoadState::Failed(error)) => {
                    return Err(unreadable(
                        image.display(),
                        error,
                        "Save that texture again, as a PNG or JPEG.",
                    ));
                }
                _ => {}
            }
        }
        let scene = file.default_scene.as_ref().or(file.scenes.first()).cloned();
        scene.map(Some).ok_or(format!("{path} has no scene. Export it with its objects."))
    }
}

pub fn unreadable(file: impl std::fmt::Display, error: impl ToString, remedy: &str) -> String {
    let cause = error.to_string().replace('\n', " ");
    format!("Cannot read {file}: {}. {remedy}", cause.trim().trim_end_matches('.'))
}

/// What an extension is known as, and how to do without it.
fn explain(extension: &str) -> (&'static str, &'static str) {
    match extension {
        "KHR_draco_mesh_compression" => (" (Draco compression)", EXPORT_AGAIN),
        // Blender cannot import these.
        "EXT_meshopt_compression" | "KHR_meshopt_compression" => {
            (" (meshopt compression)", "Export it from its source without that compression.")
        }
        "KHR_texture_basisu" => {
            (" (KTX2 textures)", "Export it from its source with PNG or JPEG textures.")
        }
        "EXT_texture_webp" => (
            " (WebP textures)",
            "Import it into Blender, and export it as .glb with Images set to JPEG.",
        ),
        _ => ("", EXPORT_AGAIN),
    }
}

fn read_json(path: &Path) -> Option<Value> {
    /// In a .glb, the JSON follows two headers.
    const GLB_HEADERS: usize = 20;

    let bytes = std::fs::read(path).ok()?;
    let json = if bytes.starts_with(b"glTF") { bytes.get(GLB_HEADERS..)? } else { &bytes };
    serde_json::Deserializer::from_slice(json).into_iter().next()?.ok()
}

fn items<'a>(json: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    json[key].as_array().into_iter().flatten()
}

/// The whole path of a file that can be opened, and its extension in lower case.
pub fn locate(file: &Path) -> Result<(PathBuf, String), String> {
    let path = std::fs::File::open(file)
        .and_then(|_| std::path::absolute(file))
        .map_err(|error| format!("Cannot open {}: {error}. Check the path.", file.display()))?;
    Ok((path, file.extension().unwrap_or_default().to_string_lossy().to_lowercase()))
}
