//! The events that are triggered on an aligned entity.

use bevy::prelude::*;

use super::hit::GroundHit;

/// Triggered on an entity when it first finds ground, and when it finds some again after a miss.
///
/// Its `Transform` has already been written.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundFound {
    /// The aligned entity.
    pub entity: Entity,
    /// What it found.
    pub hit: GroundHit,
}

/// Triggered on an entity that had ground and now has none.
///
/// [`GroundContact::miss`](crate::GroundContact::miss) says why.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroundLost {
    /// The aligned entity.
    pub entity: Entity,
}

/// Triggered on an entity that has stepped from one surface straight onto another.
///
/// One that leaves the ground between the two, as in a jump, gets [`GroundLost`] and [`GroundFound`] instead.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SurfaceChanged {
    /// The aligned entity.
    pub entity: Entity,
    /// The surface that it was on, which may have been despawned.
    pub from: Entity,
    /// The surface that it is on now.
    pub to: Entity,
}
