//! What the tests are built from.

pub mod art;
pub mod data;
#[cfg(feature = "panel")]
pub mod desk;
pub mod game;
#[path = "../../../examples/shared/puppets/mod.rs"]
#[allow(dead_code, reason = "the examples use the rest")]
pub mod puppets;
pub mod scenes;
pub mod screen;
pub mod shapes;
pub mod site;
pub mod stage;
pub mod zoo;
