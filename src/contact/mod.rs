//! What a game is told: the ground under each entity, the events and the counts.

mod ground_contact;
pub(crate) mod hit;
mod stats;

pub use ground_contact::GroundContact;
pub(crate) use ground_contact::State;
pub use hit::{GroundHit, GroundMiss};
pub use stats::AlignStats;
pub(crate) use stats::build_stats;
