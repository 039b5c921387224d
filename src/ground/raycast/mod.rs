//! Finding the ground on a ray: [`single`] for one, and [`batch`] for many at once, with the same answers.

mod batch;
mod intersect;
mod packet;
mod single;
mod walk;
mod winding;

pub(crate) use batch::{BATCH, Batch, PACKETS, Packets};
pub(crate) use packet::{Hint, Hitx8, NO_HINT, Rayx8};
pub(crate) use single::{Filter, Hit, Ray, RayResult, Search};
