//! Pines at 30 %, boulders at 60 %, logs, a bench and a row from 0 to 100 %, with the panel to tune them.

mod art;
mod close_up;
mod gltf_file;
mod heightmap;
mod level;
mod outline;
mod planting;
mod report;
#[path = "../shared/mod.rs"]
mod shared;
mod steps;

use std::{io::Write, path::PathBuf};

use bevy::{
    gltf::GltfPlugin,
    image::{CompressedImageFormatSupport, CompressedImageFormats, ImageLoader},
    mesh::MeshPlugin,
    prelude::*,
    world_serialization::WorldSerializationPlugin,
};
use bevy_align::prelude::*;
use clap::Parser;

use self::{
    shared::screenshot::Loading,
    steps::{Outcome, PROFILES, Step},
};

/// Leans pines and boulders with a hillside, or your own models with your own terrain.
#[derive(Parser)]
#[command(name = "demo")]
struct Arguments {
    /// A .glb, a .gltf or a heightmap .png, of any scale
    level: Option<PathBuf>,
    #[command(flatten)]
    models: art::ModelFiles,
    /// Start with the camera close beside one of this group, as the table names it
    #[arg(long, value_name = "GROUP")]
    look_at: Option<String>,
    /// How the pixels of a .png hold their heights
    #[arg(long, default_value = "grey")]
    encoding: heightmap::Encoding,
    /// Open no window: print how each group was aligned, and exit
    #[arg(long, conflicts_with = "screenshot")]
    headless: bool,
    #[command(flatten)]
    options: shared::Options,
}

fn main() -> AppExit {
    run(Arguments::parse()).unwrap_or_else(|message| fail(&message))
}

fn run(
    Arguments { level, models, look_at, encoding, headless, options }: Arguments,
) -> Result<AppExit, String> {
    let source = level::Source::open(level, encoding)?;
    let art = models.open()?;
    let mut app = if !headless && (options.screenshot.is_some() || shared::has_display()) {
        let help =
            "Drag to orbit, scroll or pinch to zoom, click a prop to tune it. F2 hides the panel.";
        let mut app = shared::app_with(options, "demo", help);
        app.add_plugins(AlignPanelPlugin::default()).add_systems(Update, planting::caption_row);
        app.world_mut().resource_mut::<AlignPanel>().selection = Some(match art.0.first() {
            Some(artwork) => AlignSelection::Name(artwork.name.clone()),
            None => AlignSelection::Profile("pine".into()),
        });
        if let Some(group) = look_at {
            app.add_systems(Update, close_up::look_at(group).run_if(resource_equals(Step::Show)));
        }
        #[cfg(target_arch = "wasm32")]
        app.add_systems(First, report::tell_page.map(drop).run_if(resource_equals(Step::Show)));
        app
    } else {
        if !headless {
            eprintln!("There is no display, so this runs as with --headless.");
        }
        without_window()
    };
    let at = resource_equals::<Step>;
    // Last step first, so that each has a frame to itself and sees the ground that the last one left.
    let steps = (
        await_profiles.run_if(at(Step::AwaitProfiles)),
        planting::plant.pipe(exit_on_error).run_if(at(Step::Plant)),
        level::fit.pipe(exit_on_error).run_if(at(Step::Fit)),
        level::load.pipe(exit_on_error).run_if(at(Step::Load)),
    );
    if art.0.is_empty() {
        app.add_plugins(AlignProfilesPlugin::new(PROFILES));
    }
    app.add_plugins(AlignPlugin::default())
        .insert_resource(source)
        .insert_resource(art)
        .insert_resource(Step::Load)
        .insert_resource(Loading)
        .add_systems(Update, steps.chain());
    Ok(app.run())
}

fn without_window() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, shared::log(), shared::assets(), TransformPlugin, MeshPlugin))
        .add_plugins((ImagePlugin::default(), WorldSerializationPlugin, GltfPlugin::default()))
        // Without it, a model that has clips does not load.
        .add_plugins(AnimationPlugin)
        .insert_resource(CompressedImageFormatSupport(CompressedImageFormats::NONE))
        .register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE))
        .init_asset::<StandardMaterial>()
        .add_plugins(shared::props::plugin)
        .add_systems(First, report::print.pipe(exit_on_error).run_if(resource_equals(Step::Show)));
    app
}

/// A file with a mistake has said so itself, and is picked up when it has been mended.
fn await_profiles(mut commands: Commands, server: Res<AssetServer>) {
    let file = server.get_handle::<AlignProfiles>(PROFILES);
    if !file.is_some_and(|file| server.load_state(&file).is_loading()) {
        commands.insert_resource(Step::Show);
        commands.remove_resource::<Loading>();
    }
}

fn exit_on_error(In(outcome): In<Outcome>, mut exit: MessageWriter<AppExit>) {
    if let Err(message) = outcome {
        exit.write(fail(&message));
    }
}

fn fail(message: &str) -> AppExit {
    #[cfg(target_arch = "wasm32")]
    report::send_to_page("failed", message);
    _ = writeln!(std::io::stderr(), "{message}");
    AppExit::error()
}
