//! Spatial indexes, which know nothing of what they hold.

mod aabbs;
mod boundary;
mod bvh;
mod grid;
mod regions;
mod segment;

pub(crate) use aabbs::AabbIndex;
pub(crate) use boundary::{area, outline};
pub(crate) use bvh::{Bvh, Slab};
pub(crate) use grid::{CellRange, Grid};
pub(crate) use regions::{EMPTY, EVERYWHERE, Regions, box_around, transformed_box};
pub(crate) use segment::Segment;
