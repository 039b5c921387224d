//! Legs that bend until their feet meet the ground.

mod components;
mod creature;
mod finding;
mod footing;
mod joints;
mod pose;
mod probes;
mod rig;
mod rules;
mod site;
mod standing;
