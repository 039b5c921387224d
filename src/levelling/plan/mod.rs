//! Reading the ground.

mod longest_edge;
mod site;
