//! The rules of legs, as plain functions. They know nothing of the ECS, of rays or of a hierarchy.
//!
//! Their space has +Y against gravity.

pub(super) mod bending;
pub(super) mod body;
pub(super) mod flight;
pub(super) mod footfalls;
pub(super) mod goal;
pub(super) mod plane;
pub(super) mod spring;
