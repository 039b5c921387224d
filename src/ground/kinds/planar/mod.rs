//! 2D ground: lines in the XY plane, which are the same at every z.

mod outline;
mod polyline;

pub(super) use outline::Outline;
pub use polyline::GroundPolyline;
