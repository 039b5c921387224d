//! Cutting and filling terrain for a house or a road.

mod earthworks;
mod from_above;
mod plan;
