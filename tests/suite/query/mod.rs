//! What a game asks the ground.

#[cfg(feature = "picking")]
pub mod picking;
pub mod points_and_sizes;
pub mod poses;
pub mod questions;
pub mod readiness;
pub mod surveys;
