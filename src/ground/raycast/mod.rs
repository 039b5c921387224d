//! Finding the ground on a ray: [`single`] for one, and [`batch`] for many at once, with the same answers.

mod batch;
mod intersect;
mod packet;
mod single;
mod walk;
mod winding;

pub(crate) use batch::{BATCH, Batch, PACKS, Packs};
pub(crate) use packet::{Hint, Hits, NO_HINT, Probes};
pub(crate) use single::{Filter, Found, Hit, Probe, Search};
