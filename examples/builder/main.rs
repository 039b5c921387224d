//! Building on hills. Clicks put down a house, or lay a curved road or a fence, and the ground is cut and filled for them.

mod cursor;
mod earthworks;
mod houses;
mod meadow;
mod own_model;
mod paths;
mod plots;
#[path = "../shared/mod.rs"]
mod shared;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_align::prelude::*;
use clap::Parser;
use shared::orbit::Orbit;

#[derive(Parser)]
struct Arguments {
    /// Build this glTF model as the house
    #[arg(long, value_name = "MODEL")]
    house: Option<PathBuf>,
    /// Scale the house until its floor is this long
    #[arg(long, value_name = "UNITS", value_parser = length)]
    house_length: Option<f32>,
    /// Lay this glTF model as the road
    #[arg(long, value_name = "MODEL")]
    road: Option<PathBuf>,
    /// Lay this glTF model as the fence
    #[arg(long, value_name = "MODEL")]
    fence: Option<PathBuf>,
    /// Start with levelling switched off
    #[arg(long)]
    no_levelling: bool,
    /// Start low beside the road
    #[arg(long)]
    close: bool,
    #[command(flatten)]
    options: shared::Options,
}

fn length(text: &str) -> Result<f32, &'static str> {
    let length = text.parse().ok().filter(|length: &f32| length.is_finite() && *length > 0.0);
    length.ok_or("give a number above zero")
}

fn main() -> AppExit {
    let Arguments { house, house_length, road, fence, no_levelling, close, options } =
        Arguments::parse();
    let keys = "1: house. 2: road. 3: fence. Esc: no tool. Drag to orbit. F2: the panel.";
    let mut app = shared::app_with(options, "builder", keys);
    app.add_plugins((
        AlignPlugin::default(),
        AlignPanelPlugin::default().hidden(),
        AlignGizmosPlugin::default(),
    ))
    .add_plugins((
        cursor::plugin,
        earthworks::plugin,
        meadow::plugin,
        houses::plugin,
        paths::plugin,
        own_model::plugin,
    ));
    let models = own_model::OwnModels {
        house: house.map(|path| own_model::load(&mut app, &path, "--house")),
        house_length,
        road: road.map(|path| own_model::load(&mut app, &path, "--road")),
        fence: fence.map(|path| own_model::load(&mut app, &path, "--fence")),
    };
    let orbit = if close {
        app.insert_resource(cursor::Tool::None);
        Orbit::new(vec3(18.5, meadow::height(18.5, 12.0) + 2.0, 12.0), -0.35, 0.06, 20.0)
    } else {
        Orbit::new(vec3(6.0, 0.0, 4.0), -0.25, 0.6, 64.0)
    };
    app.world_mut().spawn(shared::camera(orbit));
    app.insert_resource(models).insert_resource(earthworks::Earthworks::new(!no_levelling)).run()
}
