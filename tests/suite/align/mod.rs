//! The stages, from the percentage to whole games.

pub mod bad_input;
pub mod baking;
pub mod buildings;
pub mod changing_ground;
pub mod corners;
pub mod edits;
pub mod lying;
pub mod movers;
pub mod moving_worlds;
pub mod multiplayer;
pub mod planar;
pub mod planets;
pub mod random_settings;
pub mod recipes;
pub mod rest;
pub mod robustness;
pub mod rough_ground;
pub mod rules;
pub mod scenery;
pub mod shortcuts;
pub mod sleep;
pub mod stability;
pub mod standing;
pub mod stated_moves;
pub mod streaming;
