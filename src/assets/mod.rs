//! Bevy's assets: hearing of edits in time, telling what is still loading, and reading meshes.

pub(crate) mod events;
pub(crate) mod loading;
pub(crate) mod meshes;
