//! Legs that bend until their feet meet the ground.

mod components;
mod rig;
mod rules;
