//! Putting results on entities, so that they are drawn.

mod renderer;

pub(super) use renderer::{hide, show};
