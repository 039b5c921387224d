//! How high the ground may be at each point.
//!
//! The level part is made of [`Plate`]s. A [`Bank`] rises and falls from each of them, and the ground has to lie between
//! the two. Where the banks of several plates leave no room, it takes the middle.
//!
//! ```text
//!      ╲ old ground     ╱  the highest that the ground may be
//!   ╲···╲              ╱
//!    ╲cut ╲___________╱
//!         ╱   plate   ╲ fill
//!        ╱             ╲···╲
//!       ╱               ╲  the lowest
//! ```

mod bank;
mod plate;
mod tree;

pub(super) use bank::Bank;
pub(super) use plate::{Allowed, Plate};
pub(super) use tree::{Bounds, Earthworks};
