//! The tests, in one binary because linking Bevy is slow. They use only the public API.

mod art;
mod bad_input;
mod baking;
mod brute_force;
#[cfg(all(feature = "image", feature = "profiles"))]
mod bsn;
mod changing_ground;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
mod colliders;
mod corners;
mod crossings;
#[cfg(feature = "panel")]
mod desk;
mod draping;
mod every_kind;
#[cfg(feature = "gltf")]
mod extras;
#[cfg(feature = "big_space")]
mod floating_origin;
#[cfg(feature = "gltf")]
mod garbage;
#[cfg(feature = "gizmos")]
mod gizmos;
mod heights;
mod histories;
mod late_edits;
mod levels;
mod maths;
mod memory;
mod meshes;
mod models;
mod movers;
mod moving_worlds;
mod multiplayer;
mod neighbours;
#[cfg(feature = "panel")]
mod panel;
#[cfg(feature = "panel")]
mod panel_controls;
#[cfg(feature = "panel")]
mod panel_undo;
#[cfg(feature = "panel")]
mod panel_window;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
mod physics;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
mod physics_2d;
#[cfg(feature = "picking")]
mod picking;
mod planar;
mod planets;
mod poses;
#[cfg(feature = "profiles")]
mod profile_files;
#[cfg(feature = "profiles")]
mod profiles;
mod questions;
mod random_settings;
mod real_terrain;
mod recipes;
mod rest;
mod robustness;
mod rough_ground;
mod rules;
mod scenery;
mod scenes;
mod schedules;
mod shapes;
mod site;
mod sleep;
#[cfg(feature = "sprite")]
mod sprites;
mod stage;
mod standing;
mod stated_moves;
mod streaming;
mod tiles;
mod wheels;
