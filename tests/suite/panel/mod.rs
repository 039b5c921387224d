//! The panel.

pub mod controls;
pub mod editing;
pub mod undo;
pub mod window;
