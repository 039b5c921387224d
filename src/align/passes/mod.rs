//! The three passes of a run, and the worker that takes their entities through the stages.

mod carriers;
mod crowd;
mod descendants;
mod leaving;
mod stacks;
mod validation;
mod worker;

pub(crate) use carriers::align_carriers;
pub(crate) use crowd::align_crowd;
pub(crate) use descendants::align_descendants;
pub(crate) use stacks::Stacks;
