//! Building on hills. A house says where it can stand, and clicks lay a curved road or a fence.

mod cursor;
mod houses;
mod meadow;
mod own_model;
mod paths;
#[path = "../shared/mod.rs"]
mod shared;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_align::prelude::*;
use clap::Parser;
use shared::orbit::Orbit;

#[derive(Parser)]
struct Arguments {
    /// Lay this glTF model as the road
    #[arg(long, value_name = "MODEL")]
    road: Option<PathBuf>,
    /// Lay this glTF model as the fence
    #[arg(long, value_name = "MODEL")]
    fence: Option<PathBuf>,
    /// Start low beside the road, where it bends over the ridge
    #[arg(long)]
    close: bool,
    #[command(flatten)]
    options: shared::Options,
}

fn main() -> AppExit {
    let Arguments { road, fence, close, options } = Arguments::parse();
    let keys = "1: house. 2: road. 3: fence. Esc: no tool. Drag to orbit. F2: the panel.";
    let mut app = shared::app_with(options, "builder", keys);
    app.add_plugins((
        AlignPlugin::default(),
        AlignPanelPlugin::default().hidden(),
        AlignGizmosPlugin::default(),
    ))
    .add_plugins((
        cursor::plugin,
        meadow::plugin,
        houses::plugin,
        paths::plugin,
        own_model::plugin,
    ));
    let models = paths::OwnModels {
        road: road.map(|path| own_model::load(&mut app, &path, "--road")),
        fence: fence.map(|path| own_model::load(&mut app, &path, "--fence")),
    };
    let orbit = if close {
        app.insert_resource(cursor::Tool::None);
        Orbit::new(vec3(15.5, meadow::height(15.5, -10.0) + 1.0, -10.0), -0.3, 0.1, 8.0)
    } else {
        Orbit::new(Vec3::ZERO, 0.0, 0.65, 62.0)
    };
    app.world_mut().spawn(shared::camera(orbit));
    app.insert_resource(models).run()
}
