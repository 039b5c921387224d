//! Rotations between directions, as pure functions.
//!
//! Inputs may have any non-zero length. A zero or non-finite vector gives the identity, or an angle
//! of 0. Angles are in radians, and rotations follow the right-hand rule.
//!
//! Opposite vectors have no single shortest arc. They give a half turn about the part of +Z that is
//! perpendicular to the first vector, or of +X when that vector is within 45° of the Z axis. So
//! vectors in the XY plane always turn about Z.
//!
//! ```
//! use bevy::math::Vec3;
//! use bevy_align::math::{angle_between, partial_arc};
//!
//! let leaning = partial_arc(Vec3::Y, Vec3::X, 0.3) * Vec3::Y;
//! assert!((angle_between(Vec3::Y, leaning).to_degrees() - 27.0).abs() < 1e-4);
//! ```
//!
//! The ideas come from Íñigo Quílez's "Avoiding Trigonometry", Kevin Moran's derivation of it, and
//! the "angle between vectors" page of EuclideanSpace, whose quaternion is minorlogic's.

mod angle;
mod arc;
mod batch;
mod pair;
pub(crate) mod tyre;

pub(crate) use angle::portable_angle;
pub use angle::{angle_between, axis_angle, signed_angle};
pub use arc::{partial_arc, rotation_arc, rotation_arc_2d, rotation_matrix};
pub(crate) use batch::arcs;
pub use batch::partial_arcs;
