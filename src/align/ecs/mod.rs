//! What every stage that touches the ECS works with: rows of entities, their ancestors, and the report.

mod hierarchy_cache;
mod report;
mod rows;

pub(crate) use hierarchy_cache::{Centre, Hidden, HierarchyCache, Motion};
pub(crate) use report::{Arrival, Fault, News, Report};
pub use report::{GroundFound, GroundLost};
pub(crate) use rows::{Column, Copies, Row, Rows, Table};
