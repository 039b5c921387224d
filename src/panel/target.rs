//! The name of something that can be tuned.

use bevy::prelude::*;

/// What the panel is tuning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlignSelection {
    /// The profile of this name, and through it all its followers. These edits can be saved.
    Profile(String),
    /// Every aligned entity with this `Name`.
    Name(String),
    /// One entity.
    Entity(Entity),
}
