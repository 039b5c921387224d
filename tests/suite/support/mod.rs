//! What the tests are built from.

pub mod art;
pub mod data;
#[cfg(feature = "panel")]
pub mod desk;
pub mod game;
pub mod scenes;
pub mod shapes;
pub mod site;
pub mod stage;
