//! What a game can ask the ground.

mod ground_query;

pub use ground_query::GroundQuery;
