//! Every kind of ground.

pub mod brute_force;
pub mod every_kind;
pub mod heights;
pub mod histories;
pub mod levels;
pub mod real_terrain;
pub mod tiles;
