//! From the ground that was found to a rotation and a height. Pure maths, with no ECS.
//!
//! Inside this module a *stance* is a rotation in world space of a frame whose +Y is the entity's
//! up axis and whose −Z is its forward. [`Space`] converts to and from what a `Transform` holds.

mod heading;
mod height;
mod plane;
mod rest;
mod space;
mod tilt;

pub(crate) use height::{shifted, sink};
pub(crate) use plane::{Sample, fit_plane};
pub(crate) use rest::Rest;
pub(crate) use space::{ParentSpace, Space};
pub(crate) use tilt::{Easing, Lean};
