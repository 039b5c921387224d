//! Reading the ground.

mod grade;
mod landings;
mod longest_edge;
mod site;
