//! Editing terrain.

mod grid;
mod placement;
