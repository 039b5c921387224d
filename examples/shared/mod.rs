//! What the examples share: a window, a camera, captions, props and `--screenshot`.

#![allow(dead_code, reason = "each example uses only a part")]

pub mod captions;
pub mod land;
pub mod orbit;
pub mod props;
pub mod puppets;
pub mod screenshot;

use std::path::{Path, PathBuf};

use bevy::{
    app::PluginGroupBuilder,
    asset::{AssetMetaCheck, UnapprovedPathMode},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::CascadeShadowConfigBuilder,
    log::LogPlugin,
    prelude::*,
    render::RenderPlugin,
};
use bevy_egui::{EguiPlugin, input::EguiWantsInput};
use clap::Parser;

use self::orbit::Orbit;

pub const SKY: Color = Color::srgb(0.66, 0.81, 0.93);

#[derive(Parser)]
pub struct Options {
    /// Save a picture once the scene has been drawn, and exit
    #[arg(long, value_name = "OUT.png")]
    pub screenshot: Option<PathBuf>,
}

/// A game with a window, and with `help` shown in it.
pub fn app(title: &str, help: &'static str) -> App {
    app_with(Options::parse(), title, help)
}

pub fn app_with(options: Options, title: &str, help: &'static str) -> App {
    app_of(DefaultPlugins.build(), options, title, help)
}

/// The same from `plugins`, which are Bevy's defaults with some changed.
pub fn app_of(
    plugins: PluginGroupBuilder,
    options: Options,
    title: &str,
    help: &'static str,
) -> App {
    if !has_display() {
        eprintln!("There is no display to draw on. Use a desktop, or put `xvfb-run` in front.");
        std::process::exit(1);
    }
    let window =
        Window { title: format!("bevy_align: {title}"), fit_canvas_to_parent: true, ..default() };
    let synchronous_pipeline_compilation = options.screenshot.is_some();
    let plugins = plugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation, ..default() })
        .set(assets())
        .set(log());
    let mut app = App::new();
    app.add_plugins((
        plugins,
        EguiPlugin::default(),
        orbit::plugin,
        props::plugin,
        captions::plugin,
    ))
    .insert_resource(captions::Help { keys: help, status: String::new() })
    .insert_resource(ClearColor(SKY))
    .insert_resource(GlobalAmbientLight { color: SKY, brightness: 520.0, ..default() });
    if let Some(path) = options.screenshot {
        screenshot::save_and_exit(&mut app, path);
    }
    app
}

/// The project's `assets` folder wherever the example is started from, and any file outside it.
/// `BEVY_ALIGN_ASSETS` names another.
pub fn assets() -> AssetPlugin {
    let folder =
        option_env!("BEVY_ALIGN_ASSETS").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/assets"));
    let folder = std::env::var("BEVY_ALIGN_ASSETS").unwrap_or(folder.into());
    AssetPlugin {
        file_path: if cfg!(target_arch = "wasm32") { "assets".into() } else { folder },
        // A browser would log an error for each `.meta` file that is not there.
        meta_check: AssetMetaCheck::Never,
        unapproved_path_mode: UnapprovedPathMode::Allow,
        ..default()
    }
}

/// The full path of the model that the user gave with this `flag`. Exits if there is no such file.
pub fn model_path(path: &Path, flag: &str) -> PathBuf {
    path.canonicalize().unwrap_or_else(|error| {
        eprintln!("Cannot open {}: {error}. Give {flag} a .glb or .gltf file.", path.display());
        std::process::exit(1)
    })
}

pub fn log() -> LogPlugin {
    LogPlugin { level: bevy::log::Level::WARN, ..default() }
}

pub fn has_display() -> bool {
    #[cfg(target_os = "linux")]
    return x11rb::connect(None).is_ok();
    #[cfg(not(target_os = "linux"))]
    true
}

pub fn camera(orbit: Orbit) -> impl Bundle {
    (Camera3d::default(), Tonemapping::None, DebandDither::Disabled, orbit)
}

pub fn sun() -> impl Bundle {
    let color = Color::srgb(1.0, 0.96, 0.88);
    let shadows = CascadeShadowConfigBuilder {
        num_cascades: 2,
        first_cascade_far_bound: 45.0,
        maximum_distance: 220.0,
        ..default()
    };
    (
        DirectionalLight { color, illuminance: 3000.0, shadow_maps_enabled: true, ..default() },
        shadows.build(),
        Transform::from_xyz(-4.0, 7.0, 5.0).looking_at(Vec3::ZERO, Vec3::Y),
    )
}

/// Reads the arrow keys and WASD.
#[derive(bevy::ecs::system::SystemParam)]
pub struct Stick<'w, 's> {
    keys: Res<'w, ButtonInput<KeyCode>>,
    egui: Res<'w, EguiWantsInput>,
    touched: Local<'s, bool>,
}

impl Stick<'_, '_> {
    /// Right and forward, each from −1 to 1. `None` until the player has pressed one of the keys.
    pub fn read(&mut self) -> Option<Vec2> {
        use KeyCode::*;

        let held =
            |keys| f32::from(self.keys.any_pressed(keys) && !self.egui.wants_keyboard_input());
        let push = vec2(
            held([KeyD, ArrowRight]) - held([KeyA, ArrowLeft]),
            held([KeyW, ArrowUp]) - held([KeyS, ArrowDown]),
        );
        *self.touched |= push != Vec2::ZERO;
        self.touched.then_some(push)
    }
}

/// How hard to steer right, from −1 to 1, to go clockwise round the origin at this `radius`.
pub fn steer_round(transform: &Transform, radius: f32) -> f32 {
    let at = transform.translation.xz();
    let ahead = Rot2::radians(0.3) * at.normalize_or(Vec2::X) * radius;
    (3.0 * bevy_align::math::signed_angle(transform.forward().xz(), ahead - at)).clamp(-1.0, 1.0)
}
