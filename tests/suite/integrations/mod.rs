//! Other crates.

#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
pub mod colliders;
#[cfg(feature = "gltf")]
pub mod extras;
#[cfg(feature = "big_space")]
pub mod floating_origin;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
pub mod physics;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub mod physics_2d;
