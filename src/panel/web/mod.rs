//! What only a browser needs.

mod download;

pub(super) use download::download;
