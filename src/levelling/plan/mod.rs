//! Reading the ground under a site or a road, and laying out its level part as plates.

mod grade;
mod landings;
mod longest_edge;
mod ribbon;
mod road;
mod site;

pub(super) use road::Road;
pub(super) use site::Site;
