//! 2D ground: lines in the XY plane, which are the same at every z.

mod edge;
mod polyline;
mod shape;
mod solids;
mod winding;

pub(crate) use edge::{Edge, cross_edge};
pub use polyline::GroundPolyline;
pub(crate) use shape::Outline;
pub(crate) use solids::{loops_and_lines, outside_of};
