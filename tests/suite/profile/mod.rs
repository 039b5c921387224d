//! Profiles and their files.

pub mod files;
pub mod following;
#[cfg(feature = "gltf")]
pub mod garbage;
