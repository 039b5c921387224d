//! What the tests are built from.

pub mod art;
#[cfg(feature = "panel")]
pub mod desk;
pub mod shapes;
pub mod site;
pub mod stage;
