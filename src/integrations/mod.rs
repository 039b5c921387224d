//! One module for each outside crate, behind its feature.

#[cfg(feature = "big_space")]
mod big_space;
#[cfg(feature = "ecs_tilemap")]
mod ecs_tilemap;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "ecs_tilemap")]
mod ldtk;
#[cfg(any(feature = "avian2d", feature = "avian3d", feature = "rapier2d", feature = "rapier3d"))]
mod physics;
#[cfg(feature = "tilemap")]
mod tilemap;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

#[cfg(feature = "gltf")]
pub use gltf::AlignExtrasPlugin;

#[allow(unused_variables, reason = "an app may have no integration")]
pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    #[cfg(feature = "ecs_tilemap")]
    ecs_tilemap::build(app);
    #[cfg(feature = "ecs_tilemap")]
    ldtk::build(app);
    #[cfg(feature = "tilemap")]
    tilemap::build(app);
    #[cfg(feature = "big_space")]
    big_space::build(app, schedule);
    #[cfg(any(
        feature = "avian2d",
        feature = "avian3d",
        feature = "rapier2d",
        feature = "rapier3d"
    ))]
    physics::build(app, schedule);
}
