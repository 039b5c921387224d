//! Spatial indexes, which know nothing of what they hold.

mod aabbs;
mod bvh;
mod grid;
mod outline;
mod owners;
mod regions;
mod segment;

pub(super) use aabbs::AabbIndex;
pub(super) use bvh::{Bvh, Slab};
pub(super) use grid::{Grid, Window};
pub(super) use outline::{area, outline};
pub(super) use regions::{EMPTY, EVERYWHERE, Regions, box_around};
pub(super) use segment::Segment;
