//! Meshes of every make, and edits that come late.

pub mod late_edits;
pub mod meshes;
