//! The steps in which the demo sets itself up.

use bevy::prelude::*;

/// What the demo does next.
#[derive(Resource, Clone, Copy, PartialEq)]
pub enum Step {
    Load,
    Fit,
    Plant,
    AwaitProfiles,
    Show,
}

/// A step that may fail, with a message for the user.
pub type Outcome = Result<(), String>;

pub const PROFILES: &str = "demo.align.toml";
