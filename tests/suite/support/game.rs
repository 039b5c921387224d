//! An app with all of Bevy's plugins.

use bevy::{
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, settings::WgpuSettings},
    winit::WinitPlugin,
};

use super::stage::task_pools;

/// A whole game, but with no window on the screen and no GPU.
pub fn game() -> App {
    let no_gpu = RenderPlugin {
        render_creation: WgpuSettings { backends: None, ..default() }.into(),
        ..default()
    };
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            .set(task_pools())
            .set(no_gpu)
            .set(assets)
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>(),
    );
    // With no GPU Bevy leaves this out, and yet needs it to despawn a camera.
    #[cfg(not(bevy_0_20))]
    app.add_plugins(bevy::render::sync_world::SyncWorldPlugin);
    app
}
