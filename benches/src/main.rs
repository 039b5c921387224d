//! Times the plugin beside its peers, in one run, and prints the tables of `docs/performance.md`.
//!
//! `cargo bench -p bevy_align_bench` runs every section. Name some after `--` to run only those.

mod awkward;
mod camera_rays;
mod counted;
mod crowds;
mod drapes;
mod forests;
mod frames;
mod game;
mod legs;
mod levelling;
mod levels;
mod maths;
mod measure;
mod memory;
mod models;
mod peer;
#[path = "../../examples/shared/puppets/mod.rs"]
#[allow(dead_code, reason = "the examples use the rest")]
mod puppets;
mod roads;
mod scene;
mod shapes;
mod stacks;
mod streaming;
mod terrain;
mod tiles;
mod wheels;

use std::process::ExitCode;

use scene::Size::*;

const SECTIONS: &[(&str, fn())] = &[
    ("crowds", || crowds::on_one_mesh(Usual)),
    ("levels", || levels::walkers(Usual)),
    ("forests", || forests::sleepers(Usual)),
    ("small", forests::small_game),
    ("poses", crowds::pose_many),
    ("picking", frames::picking),
    ("camera", camera_rays::casts),
    ("idle", frames::idle),
    ("cold", frames::cold),
    ("brush", frames::brush),
    ("surfaces", frames::many_surfaces),
    ("riders", frames::riders),
    ("planet", frames::planet),
    ("options", frames::options),
    ("models", models::spawning),
    ("shapes", shapes::spawning_and_sleeping),
    ("wheels", wheels::cars),
    ("parked", wheels::parked_cars),
    ("marked", wheels::marked_meshes),
    ("legs", legs::herds),
    ("resting", legs::resting_herds),
    ("drapes", drapes::moving_rings),
    ("still", drapes::still_rings),
    ("roads", roads::long_and_short),
    ("levelling", levelling::sites_and_roads),
    ("stacks", stacks::growth),
    ("tiles", tiles::walkers_and_edits),
    ("swaps", streaming::swaps),
    ("intake", streaming::intake),
    ("threads", frames::threads),
    ("maths", maths::arcs),
    ("memory", memory::sizes),
    ("few", || crowds::on_one_mesh(Few)),
    ("few-levels", || levels::walkers(Few)),
    ("few-forests", || forests::sleepers(Few)),
    ("tenfold", || crowds::on_one_mesh(Tenfold)),
    ("tenfold-levels", || levels::walkers(Tenfold)),
    ("tenfold-forests", || forests::sleepers(Tenfold)),
    ("counted", counted::rows),
    ("awkward", awkward::meshes),
];

fn main() -> ExitCode {
    let names: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let known: Vec<_> = SECTIONS.iter().map(|section| section.0).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("There is no section `{unknown}`. Choose from: {}.", known.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, section) in SECTIONS {
        if names.is_empty() || names.iter().any(|it| it == name) {
            section();
        }
    }
    ExitCode::SUCCESS
}
