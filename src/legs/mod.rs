//! Legs that bend until their feet meet the ground.

mod components;
mod footing;
mod pose;
mod probes;
mod rig;
mod rules;
mod site;
