//! The tests, in one binary because linking Bevy is slow. They use only the public API.
//!
//! A folder tests the folder of `src/` that has its name. [`crossings`] and the loose files test the plugin as
//! a whole, and [`support`] has the helpers.

mod align;
mod assets;
mod crossings;
mod drape;
#[cfg(feature = "gizmos")]
mod gizmos;
mod ground;
mod host;
mod integrations;
mod legs;
mod levelling;
mod math;
mod memory;
mod model;
mod neighbours;
#[cfg(feature = "panel")]
mod panel;
#[cfg(feature = "profiles")]
mod profile;
mod query;
mod schedules;
mod settings;
mod support;
mod wheels;
