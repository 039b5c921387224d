//! Keeping each drape up to date.

mod draped;
mod making;
mod surroundings;
mod system;

pub(super) use system::{drape_meshes, take_mesh_away};
