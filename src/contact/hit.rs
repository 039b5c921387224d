//! The answers that the ground gives.

use bevy::{ecs::entity::MapEntities, prelude::*};

/// A place on the ground.
#[derive(MapEntities, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GroundHit {
    /// The entity that has the mesh, collider or other shape.
    #[entities]
    pub surface: Entity,
    /// In world space. Under a footprint, this is on the fitted plane.
    pub point: Vec3,
    /// In world space, on the side that faces up, or that faces the ray.
    pub normal: Dir3,
    /// Radians between the normal and up. For a [`GroundQuery`](crate::GroundQuery), up is world +Y.
    pub slope: f32,
}

/// Why an entity has no ground. `Display` gives the cause and the remedy.
#[derive(thiserror::Error, Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum GroundMiss {
    /// There is no ground anywhere.
    #[error("No surface is marked, or none has loaded. Add AlignSurface to the terrain.")]
    NoSurface,
    /// The only ground on its line is on layers that it does not stand on.
    #[error("The ground here is on another layer. Add that layer to this entity's.")]
    OtherLayer,
    /// The ground is farther away than its reach.
    #[error("The ground is out of reach. Raise the reach, or move the entity nearer.")]
    OutOfReach,
    /// The ground is steeper than its maximum slope.
    #[error("The ground is too steep. Raise the maximum slope.")]
    TooSteep,
    /// Its line meets no ground.
    #[error("There is nothing below or above. Move it over the terrain, or mark what is there.")]
    NothingBelow,
    /// Its settings, transform or planet cannot be used. A warning in the log says which.
    #[error("Its settings or transform cannot be used. The warning in the log says why.")]
    Invalid,
    /// It is above the ground, and [`SnapMode::Floor`](crate::SnapMode::Floor) leaves it there.
    #[error("It is in the air. It lands when the game moves it down to the ground.")]
    Airborne,
}
