//! Putting results on entities, so that they are drawn.
//!
//! The entity that has a source draws the first of its [`pieces`], and a child draws each other one, with the same
//! [`looks`].

mod looks;
mod pieces;
mod renderer;

pub(super) use looks::{copy_looks, has_bevy_component, has_pieces};
pub(super) use pieces::{Display, DrapePiece, Shown, Update, clear, despawn_stale_pieces};
pub(super) use renderer::{hide, show};
