//! The user's own models.

use std::path::Path;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::shared::{model_path, props::Models, screenshot::Loading};

/// The models that the user has given in place of ours.
#[derive(Resource)]
pub struct OwnModels {
    pub house: Option<Handle<WorldAsset>>,
    /// In world units. `None` keeps the house's own size.
    pub house_length: Option<f32>,
    pub road: Option<Handle<WorldAsset>>,
    pub fence: Option<Handle<WorldAsset>>,
}

/// For a hidden copy of a model, which is there only so that `ModelQuery` can say how large that is.
pub const SAMPLE: (AlignToNormal, Visibility) = (AlignToNormal::house(), Visibility::Hidden);

/// Gives an entity the user's `own` model, or else `ours`.
pub fn add_model(
    entity: &mut EntityCommands,
    own: &Option<Handle<WorldAsset>>,
    ours: Mesh,
    models: &mut Models,
) {
    match own {
        Some(scene) => entity.insert(WorldAssetRoot(scene.clone())),
        None => entity.insert(models.add(ours)),
    };
}

/// Each model, and the flag that named it.
#[derive(Resource, Default)]
struct Awaited(Vec<(Handle<WorldAsset>, &'static str)>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Awaited>()
        .add_systems(Update, await_models.run_if(resource_exists::<Loading>));
}

pub fn load(app: &mut App, path: &Path, flag: &'static str) -> Handle<WorldAsset> {
    let path = model_path(path, flag);
    let scene =
        app.world().resource::<AssetServer>().load(GltfAssetLabel::Scene(0).from_asset(path));
    app.insert_resource(Loading)
        .world_mut()
        .resource_mut::<Awaited>()
        .0
        .push((scene.clone(), flag));
    scene
}

fn await_models(
    awaited: Res<Awaited>,
    server: Res<AssetServer>,
    mut exit: MessageWriter<AppExit>,
    mut commands: Commands,
) {
    for (scene, flag) in &awaited.0 {
        if server.load_state(scene).is_failed() {
            eprintln!(
                "Bevy cannot load the model of {flag}. Export it as .glb with the default settings."
            );
            exit.write(AppExit::error());
        }
    }
    if awaited.0.iter().all(|(scene, _)| server.is_loaded_with_dependencies(scene)) {
        commands.remove_resource::<Loading>();
    }
}
