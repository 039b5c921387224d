//! Spatial indexes, which know nothing of what they hold.

mod boxes;
mod grid;
mod outline;
mod owners;
mod regions;
mod segment;
mod tree;

pub(super) use boxes::BoxIndex;
pub(super) use grid::{Grid, Window};
pub(super) use outline::{area, outline};
pub(super) use regions::{EMPTY, EVERYWHERE, Regions, box_around};
pub(super) use segment::Segment;
pub(super) use tree::{Slab, Tree};
