//! Reading the ECS: where entities are, which have changed, and how to warn of their faults.

pub(crate) mod colliders;
pub(crate) mod dependents;
pub(crate) mod hierarchy;
pub(crate) mod names;
pub(crate) mod rearranged;
pub(crate) mod ticks;
pub(crate) mod warn_once;
