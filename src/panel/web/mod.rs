//! What only a browser needs.

mod download;
pub(super) mod leaving;

pub(super) use download::download;
