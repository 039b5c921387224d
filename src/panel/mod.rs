//! The egui panel for tuning in the running game.

mod baseline;
mod catalogue;
mod context;
mod copy;
mod diagram;
mod edit;
mod file;
mod history;
mod legs;
mod list;
mod no_effect;
mod passengers;
mod pick;
mod presets;
mod profile_edit;
mod readout;
mod rows;
mod rust;
mod selection;
mod state;
mod view;
#[cfg(target_arch = "wasm32")]
mod web;
mod wheels;
mod widgets;

use bevy::{gizmos::GizmoPlugin, prelude::*};
use bevy_egui::{
    EguiContext, EguiPrimaryContextPass, PrimaryEguiContext, egui, input::EguiWantsInput,
};

pub use state::{AlignPanel, AlignSelection};

use self::{baseline::Baselines, file::Files, state::is_visible, view::Session};
use crate::gizmos::{AlignGizmos, Poses};
use crate::ground::Ground;

/// Adds a window for tuning every setting while the game runs. See [`AlignPanel`].
///
/// Add `EguiPlugin` before it, after it or not at all. To keep your camera still while a slider is
/// dragged, have it check `bevy_egui::input::EguiWantsInput`.
#[derive(Clone, Debug)]
pub struct AlignPanelPlugin {
    toggle_key: Option<KeyCode>,
    visible: bool,
}

impl Default for AlignPanelPlugin {
    fn default() -> Self {
        Self { toggle_key: Some(KeyCode::F2), visible: true }
    }
}

impl AlignPanelPlugin {
    /// Sets the key that shows and hides the panel, or `None` for no key. Default: F2.
    #[must_use]
    pub fn with_toggle_key(mut self, key: impl Into<Option<KeyCode>>) -> Self {
        self.toggle_key = key.into();
        self
    }

    /// Starts with the panel hidden. Default: shown.
    #[must_use]
    pub fn hidden(mut self) -> Self {
        self.visible = false;
        self
    }
}

impl Plugin for AlignPanelPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(AlignPanel {
            visible: self.visible,
            toggle_key: self.toggle_key,
            selection: None,
        })
        .init_resource::<Session>()
        .init_resource::<Baselines>()
        .init_resource::<Files>()
        .add_systems(Update, toggle_on_key)
        .add_systems(EguiPrimaryContextPass, show_window.run_if(is_visible));
        file::build(app);
        #[cfg(target_arch = "wasm32")]
        if web::leaving::listen().is_some() {
            app.add_systems(Last, has_unsaved_edits.map(web::leaving::set_has_edits));
        }
    }

    fn finish(&self, app: &mut App) {
        baseline::finish(app);
        context::finish(app);
        file::finish(app);
        if app.is_plugin_added::<GizmoPlugin>() {
            let on_top = GizmoConfig { depth_bias: -1.0, ..default() };
            app.insert_gizmo_config(SelectionGizmos, on_top).add_systems(
                PostUpdate,
                draw_selection
                    .run_if(is_visible)
                    .run_if(resource_exists::<Ground>)
                    .after(TransformSystems::Propagate),
            );
        }
    }
}

impl AlignPanel {
    /// Draws the contents of the panel into `ui`, for a game that has an editor of its own.
    ///
    /// Add [`AlignPanelPlugin`] as well, [hidden](AlignPanelPlugin::hidden) and with no key.
    pub fn ui(world: &mut World, ui: &mut egui::Ui) {
        let ready = world.contains_resource::<crate::profile::Directory>();
        // A scope keeps the panel's changes of style from the game's own widgets.
        let drawn = ready.then(|| {
            world.try_resource_scope(|world, mut session: Mut<Session>| {
                world.resource_scope(|world, mut files: Mut<Files>| {
                    ui.scope(|ui| view::show(ui, world, &mut session, &mut files))
                });
            })
        });
        if drawn.flatten().is_none() {
            ui.label("Add AlignPlugin and AlignPanelPlugin to the app, after Bevy's own plugins.");
        }
    }
}

fn toggle_on_key(
    mut panel: ResMut<AlignPanel>,
    keys: Option<Res<ButtonInput<KeyCode>>>,
    egui: Option<Res<EguiWantsInput>>,
) {
    let pressed = keys.zip(panel.toggle_key).is_some_and(|(keys, key)| keys.just_pressed(key));
    if pressed && !egui.is_some_and(|egui| egui.wants_keyboard_input()) {
        panel.visible = !panel.visible;
    }
}

/// Edits that the game's own code makes are no reason to hold up a player.
#[cfg(target_arch = "wasm32")]
fn has_unsaved_edits(
    session: Res<Session>,
    files: Option<Res<Assets<crate::profile::AlignProfiles>>>,
) -> bool {
    let mut files = files.iter().flat_map(|it| it.iter());
    session.history.has_edits_of_entities()
        || session.history.can_undo() && files.any(|(_, it)| it.is_edited() && !it.is_downloaded())
}

fn show_window(
    world: &mut World,
    contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>,
) {
    /// In logical pixels. On a screen with a shorter side than this, the panel would cover the scene.
    const PHONE: f32 = 500.0;

    let Ok(context) = contexts.single_mut(world).map(|mut it| it.get_mut().clone()) else {
        return;
    };
    // In its first frame bevy_egui gives the screen in physical pixels, and the window's size is chosen only once.
    if context.cumulative_frame_nr() == 0 {
        return;
    }
    pick::select_on_click(&context, world);
    let mut open = true;
    let is_phone = context.content_rect().size().min_elem() < PHONE;
    // Without a key to press, closing it would be for good.
    let closable = world.resource::<AlignPanel>().toggle_key.is_some()
        && !is_phone
        && !context.input(egui::InputState::has_touch_screen);
    let window = egui::Window::new("Align to normal")
        .default_open(!is_phone)
        .default_pos([12.0, 12.0])
        .default_size([310.0, context.content_rect().height() - 70.0]);
    let window = if closable { window.open(&mut open) } else { window };
    window.show(&context, |ui| AlignPanel::ui(world, ui));
    if !open {
        world.resource_mut::<AlignPanel>().visible = false;
    }
}

#[derive(GizmoConfigGroup, Reflect, Default)]
#[type_path = "bevy_align"]
struct SelectionGizmos;

fn draw_selection(
    mut gizmos: Gizmos<SelectionGizmos>,
    store: Res<GizmoConfigStore>,
    session: Res<Session>,
    poses: Poses,
) {
    let look = store.get_config::<AlignGizmos>().map(|(_, look)| look.clone()).unwrap_or_default();
    let members = &session.summary.members;
    if session.group_gizmos || members.len() == 1 {
        for &entity in members.iter().take(look.limit) {
            poses.draw(entity, &look, &mut gizmos);
        }
    }
}
