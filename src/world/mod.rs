//! Reading the ECS: where entities are, which have changed, and how to name them to the user.

pub(crate) mod hierarchy;
pub(crate) mod names;
pub(crate) mod rearranged;
pub(crate) mod ticks;
