//! From the game's mesh to the bent one.
//!
//! [`cutting`] cuts each triangle or line of a [`source`] into a [`polygon`] for each cell of the bed.
//! [`bending`] lifts those onto their cells, and makes a mesh of them.

mod bending;
mod cutting;
mod polygon;
mod source;

pub(super) use bending::{Bender, Bent};
pub(super) use polygon::Polygon;
pub(super) use source::{Role, Source};
