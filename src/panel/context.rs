//! Having egui, on the right camera, however the game has set it up.

use bevy::{camera::RenderTarget, prelude::*, window::WindowRef};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiManagedTextures, EguiPlugin, EguiPreUpdateSet,
    EguiSchedule, PrimaryEguiContext,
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
    } else if !app.world().contains_resource::<EguiGlobalSettings>() {
        // Bevy knows a plugin by its name, which every version of bevy_egui shares.
        return warn!(
            "Not showing the panel: the game has added the EguiPlugin of another version of bevy_egui, \
             as bevy-inspector-egui may. Use the version in bevy_align's README, or leave out one of the two."
        );
    }
    app.add_systems(
        PreUpdate,
        keep_context_on_top
            .run_if(super::state::is_visible)
            .run_if(|egui: Res<EguiGlobalSettings>| egui.auto_create_primary_context)
            // With several cameras at start-up, bevy_egui can make two contexts there. This leaves one.
            .after(EguiPreUpdateSet::InitContexts)
            .before(EguiPreUpdateSet::ProcessInput),
    );
}

/// bevy_egui gives its context to the first camera, once. That one may draw to a texture, be a
/// corner map, be drawn over, be switched off or be despawned. A game that places the context itself
/// switches `auto_create_primary_context` off, and is left to it.
///
/// The context itself moves, with its textures, so that the game's own windows keep their state.
fn keep_context_on_top(
    mut commands: Commands,
    // A camera with a second context is the game's own business.
    cameras: Query<
        (Entity, &Camera, &RenderTarget),
        Or<(With<PrimaryEguiContext>, Without<EguiContext>)>,
    >,
    holders: Query<(Entity, &EguiContext), With<PrimaryEguiContext>>,
    mut textures: Option<ResMut<EguiManagedTextures>>,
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
    let (mut moved, is_placed) = (None, holders.contains(best));
    for (holder, context) in holders.iter().filter(|&(holder, _)| holder != best) {
        commands.entity(holder).try_remove::<(PrimaryEguiContext, EguiContext, EguiSchedule)>();
        moved = Some((holder, context.clone())).filter(|_| !is_placed);
    }
    if let (Some((holder, _)), Some(textures)) = (&moved, &mut textures) {
        let own: Vec<_> = textures.extract_if(|(owner, _), _| owner == holder).collect();
        textures.extend(own.into_iter().map(|((_, id), texture)| ((best, id), texture)));
    }
    if !is_placed {
        let context = moved.map(|(_, context)| context).unwrap_or_default();
        commands.entity(best).try_insert((PrimaryEguiContext, context));
    }
}
