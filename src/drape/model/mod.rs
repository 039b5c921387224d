//! Draping a whole model. Each of its [`meshes`] is taken over, and is then a source as that of a `Drape` is.

mod component;
mod meshes;

pub use component::DrapeModel;
pub(super) use meshes::{ModelMeshes, Undraped, give_back_all, take_over_meshes};
