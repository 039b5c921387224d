//! Having egui, on the right camera, however the game has set it up.

use bevy::{camera::RenderTarget, prelude::*, window::WindowRef};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiPlugin, EguiPreUpdateSet, EguiSchedule, PrimaryEguiContext,
};

/// Only now, with every plugin built, is it known whether the game brings `EguiPlugin` itself.
pub(super) fn finish(app: &mut App) {
    // An app with no window, such as a server or a test, has nowhere to show egui.
    if !app.is_plugin_added::<WindowPlugin>() {
        return;
    }
    if !app.is_plugin_added::<EguiPlugin>() {
        app.add_plugins(EguiPlugin::default());
        // Bevy finishes only the plugins that it had when it began finishing.
        EguiPlugin::default().finish(app);
    }
    app.add_systems(
        PreUpdate,
        keep_context_on_top
            .run_if(super::is_visible)
            .run_if(|egui: Res<EguiGlobalSettings>| egui.auto_create_primary_context)
            .before(EguiPreUpdateSet::InitContexts),
    );
}

/// bevy_egui gives its context to the first camera, once. That one may draw to a texture, be a
/// corner map, be drawn over, be switched off or be despawned. A game that places the context itself
/// switches `auto_create_primary_context` off, and is left to it.
fn keep_context_on_top(
    mut commands: Commands,
    cameras: Query<(Entity, &Camera, &RenderTarget)>,
    holders: Query<Entity, With<PrimaryEguiContext>>,
    mut placed_before: Local<bool>,
) {
    let on_screen = cameras.iter().filter(|(_, camera, target)| {
        camera.is_active && matches!(target, RenderTarget::Window(WindowRef::Primary))
    });
    let best = on_screen.max_by_key(|(_, camera, _)| (camera.viewport.is_none(), camera.order));
    // Until bevy_egui has made its one context, making another would give two.
    *placed_before |= !holders.is_empty();
    let Some((best, ..)) = best.filter(|_| *placed_before) else {
        return;
    };
    for holder in holders.iter().filter(|&holder| holder != best) {
        commands.entity(holder).try_remove::<(PrimaryEguiContext, EguiContext, EguiSchedule)>();
    }
    if !holders.contains(best) {
        commands.entity(best).try_insert(PrimaryEguiContext);
    }
}
