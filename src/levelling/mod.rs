//! Cutting and filling terrain for a house or a road.

mod apply;
mod earthworks;
mod error;
mod from_above;
mod plan;
