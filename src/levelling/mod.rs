//! Cutting and filling terrain for a house or a road. It has no system and no component: the terrain is the game's.
//!
//! | Step | Job |
//! |---|---|
//! | [`plan`] | Reads the ground once, and lays out the level part |
//! | [`earthworks`] | Says how high the ground may be at a point, from that alone |
//! | [`apply`] | Edits a mesh or a grid |

mod apply;
mod earthworks;
mod error;
mod from_above;
mod plan;
mod value;

pub use self::{error::LevellingError, value::Levelling};
