//! Laying a source along a path.
//!
//! The points become a [`way`]: a line of stations that is close to the [`curve`] through them. The [`layout`] fits
//! copies of the source to that, and divides it into short *stretches*. A [`walk`] along the middle finds the storey of
//! each, and [`laying`] bends the copies sideways. They are then draped as any source is.

mod component;
mod curve;
mod laying;
mod layout;
mod walk;
mod way;

pub use component::DrapePath;
pub(super) use laying::{lay, square_ends};
pub(super) use layout::{Extent, Layout, Stretch, distances_of};
pub(crate) use walk::{Walker, Walks};
pub(crate) use way::{Station, Way};
