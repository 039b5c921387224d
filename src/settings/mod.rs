//! What the user asks for: the components that a game inserts, and their options.

mod align_to_normal;
mod check;
mod moves;
mod options;
mod presets;
mod rest;
#[cfg(feature = "serialize")]
pub(crate) mod serde_floats;
mod surface;

pub use align_to_normal::AlignToNormal;
pub use check::InvalidSetting;
pub use moves::{OriginShifted, Teleported};
pub use options::{
    AlignUp, Foot, HeadingMode, NormalMode, OnMiss, PitchLimits, SnapMode, Support, TiltAxes,
};
pub use rest::RestRotation;
pub use surface::AlignSurface;
