//! The three passes of a run, and the worker that takes their entities through the stages.

mod carriers;
mod worker;

pub(crate) use carriers::{Stacks, align_carriers};
pub(crate) use worker::Worker;
