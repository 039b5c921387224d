//! Measuring models.

pub mod meshes;
#[cfg(feature = "sprite")]
pub mod sprites;
