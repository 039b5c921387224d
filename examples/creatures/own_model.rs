//! `--creature MODEL`: the user's own model, given a size, a preset and a speed that suit it.

use std::path::Path;

use bevy::{asset::LoadState, prelude::*};
use bevy_align::prelude::*;

use crate::Walker;
use crate::shared::{model_path, screenshot::Loading};

/// On the walker that has the user's model.
#[derive(Component)]
struct OwnModel(Handle<Gltf>);

pub fn load(app: &mut App, walker: Entity, path: &Path) {
    let path = model_path(path, "--creature");
    let file = app.world().resource::<AssetServer>().load(path);
    app.world_mut().entity_mut(walker).insert((Name::new("Creature"), OwnModel(file)));
    app.insert_resource(Loading).add_systems(
        Update,
        (
            (spawn_model, start_walking).run_if(resource_exists::<Loading>),
            match_speed_to_clip.run_if(not(resource_exists::<Loading>)),
        ),
    );
}

fn spawn_model(
    walker: Single<(Entity, &OwnModel), Without<WorldAssetRoot>>,
    files: Res<Assets<Gltf>>,
    server: Res<AssetServer>,
    mut exit: MessageWriter<AppExit>,
    mut commands: Commands,
) {
    let (entity, OwnModel(handle)) = *walker;
    let scenes = files.get(handle).map(|file| file.default_scene.as_ref().or(file.scenes.first()));
    match (scenes, server.load_state(handle)) {
        (Some(Some(scene)), _) => _ = commands.entity(entity).insert(WorldAssetRoot(scene.clone())),
        (Some(None), _) | (_, LoadState::Failed(_)) => {
            eprintln!(
                "The file has no model that Bevy can load. Export it as .glb with the default settings."
            );
            exit.write(AppExit::error());
        }
        _ => {}
    }
}

/// Once the model has been measured, its legs have been found too.
fn start_walking(
    walker: Single<(Entity, &OwnModel, &mut Transform)>,
    models: ModelQuery,
    children: Query<&Children>,
    feet: Query<&GlobalTransform, With<FootContact>>,
    mut players: Query<&mut AnimationPlayer>,
    files: Res<Assets<Gltf>>,
    mut graphs: ResMut<Assets<AnimationGraph>>,
    mut commands: Commands,
) {
    /// From its middle to any foot.
    const WIDEST: f32 = 0.7;

    let (entity, OwnModel(file), mut transform) = walker.into_inner();
    let (Some(size), Some(file)) = (models.size(entity), files.get(file)) else { return };
    let feet: Vec<_> =
        children.iter_descendants(entity).filter_map(|node| feet.get(node).ok()).collect();
    let is_biped = feet.len() == 2;
    let (settings, height) =
        if is_biped { (AlignToNormal::character(), 1.8) } else { (AlignToNormal::animal(), 1.0) };
    // The feet of a wide creature have to stay on the stairs.
    let spread =
        |foot: &&GlobalTransform| (foot.translation() - transform.translation).xz().length();
    let widest = feet.iter().map(spread).fold(0.0, f32::max);
    transform.scale = Vec3::splat((height / size.height).min(WIDEST / widest));
    commands.entity(entity).insert(settings);
    commands.trigger(Teleported::new(entity));
    commands.remove_resource::<Loading>();

    let Some(clip) = walk_of(file) else {
        eprintln!(
            "The model has no clip with \"walk\" or \"run\" in its name, so it stands still."
        );
        return;
    };
    let (graph, walk) = AnimationGraph::from_clip(clip);
    let graph = AnimationGraphHandle(graphs.add(graph));
    for node in children.iter_descendants(entity) {
        if let Ok(mut player) = players.get_mut(node) {
            player.play(walk).repeat();
            commands.entity(node).insert(graph.clone());
        }
    }
}

/// Of several, the one with the shortest name is the plain one.
fn walk_of(file: &Gltf) -> Option<Handle<AnimationClip>> {
    ["walk", "run"].into_iter().find_map(|word| {
        let named =
            file.named_animations.iter().filter(|(name, _)| name.to_lowercase().contains(word));
        named.min_by_key(|(name, _)| (name.len(), *name)).map(|(_, clip)| clip.clone())
    })
}

/// Legs do not keep a foot from sliding. The game does, by moving as fast as the planted feet go back.
fn match_speed_to_clip(
    walker: Single<(Entity, &mut Walker, &GlobalTransform), With<OwnModel>>,
    children: Query<&Children>,
    feet: Query<&FootContact>,
    time: Res<Time>,
    mut planted: Local<Vec<(Entity, Vec3)>>,
) {
    /// For each second, the share of the sliding that is made up.
    const RATE: f32 = 2.0;

    let (entity, mut walker, place) = walker.into_inner();
    let before = std::mem::take(&mut *planted);
    let mut slides = Vec::new();
    for foot in children.iter_descendants(entity) {
        let contact = feet.get(foot).ok().filter(|contact| contact.is_planted());
        let Some(hit) = contact.and_then(FootContact::hit) else { continue };
        planted.push((foot, hit.point));
        let earlier = before.iter().find(|(other, _)| *other == foot);
        slides
            .extend(earlier.map(|&(_, point)| (hit.point - point).with_y(0.0).dot(*place.back())));
    }
    if !slides.is_empty() && time.delta_secs() > 0.0 {
        walker.speed =
            (walker.speed - RATE * slides.iter().sum::<f32>() / slides.len() as f32).max(0.0);
    }
}
