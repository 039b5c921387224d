//! A node of a model that the plugin itself moves.

use bevy::prelude::*;

/// On a node such as a wheel. It counts in its model where it is at rest. Scenes save it, so its name stays.
#[derive(Component, Reflect, Clone, Copy, Default, PartialEq)]
#[reflect(Component, Default)]
#[type_path = "bevy_align"]
pub(crate) struct Articulated {
    pub rest: Transform,
    /// What the plugin last gave it.
    pub written: Transform,
}

impl Articulated {
    /// Its place at rest, which is its `transform` if the game has written that.
    pub fn rest_of(&self, transform: &Transform) -> Transform {
        if *transform == self.written { self.rest } else { *transform }
    }
}
