//! Keeping each drape up to date.
//!
//! The [`system`] hands each drape that is due to [`making`], with its [`recipe`]. That keeps a [`piece`] if what it
//! was last [`draped`] from still holds, or if its [`surroundings`] have only moved with it.

mod draped;
mod making;
mod piece;
mod recipe;
mod removal;
mod surroundings;
mod system;

#[cfg(feature = "gizmos")]
pub(crate) use draped::Draped;
pub(super) use removal::add_observers;
pub(super) use system::{drape_meshes, wake_edited, warn_of_lone_paths};
