//! What a game is told: the ground under each entity, the events and the counts.

mod events;
mod ground_contact;
pub(crate) mod hit;
pub(crate) mod state;
mod stats;

pub use events::{GroundFound, GroundLost, SurfaceChanged};
pub use ground_contact::GroundContact;
pub use hit::{GroundHit, GroundMiss};
pub use stats::AlignStats;
pub(crate) use stats::build;
