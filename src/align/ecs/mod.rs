//! What every stage that touches the ECS works with: rows of entities, their ancestors, and the report.

mod copies;
mod fault;
mod hierarchy_cache;
mod packet_rows;
mod ray_cache;
mod reparenting;
mod report;
mod rows;
mod sleep;
mod table;

pub(crate) use copies::Copies;
pub(crate) use fault::{Fault, InsideOut};
pub(crate) use hierarchy_cache::{Ancestor, HierarchyCache};
pub(crate) use packet_rows::PacketRows;
pub(crate) use ray_cache::RayCache;
pub(crate) use reparenting::watch_reparenting;
pub(crate) use report::{Arrival, Report, Transition};
pub(crate) use rows::{Column, Row, Rows};
pub(crate) use sleep::{Run, Sleep};
pub(crate) use table::{Access, Table};
