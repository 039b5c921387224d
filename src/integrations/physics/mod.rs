//! Colliders as ground.
//!
//! The shapes are read from the collider components, scaled as their engine scales them, and placed by
//! their `Transform`.
//! The engines' own ray casts are not used: they lag a step, and lose which way a triangle faces.

#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
#[macro_use]
mod parry2d;
#[cfg(any(feature = "avian3d", feature = "rapier3d"))]
#[macro_use]
mod parry3d;

#[cfg(any(feature = "avian2d", feature = "avian3d"))]
mod avian;
mod bodies;
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
mod constructors;
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
mod interpolation;
#[cfg(any(feature = "rapier2d", feature = "rapier3d"))]
mod rapier;
mod scaling;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
    #[cfg(feature = "avian2d")]
    avian::in_2d::build(app, chosen);
    #[cfg(feature = "avian3d")]
    avian::in_3d::build(app, chosen);
    #[cfg(feature = "rapier2d")]
    rapier::in_2d::build(app, chosen);
    #[cfg(feature = "rapier3d")]
    rapier::in_3d::build(app, chosen);
    #[cfg(any(feature = "avian2d", feature = "avian3d"))]
    interpolation::build(app, chosen);
}
