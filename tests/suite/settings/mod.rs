//! Our components in scenes.

#[cfg(all(feature = "image", feature = "profiles"))]
pub mod bsn;
pub mod scenes;
