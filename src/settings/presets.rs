//! Settings to start from.

use bevy::math::Vec2;

use super::align_to_normal::AlignToNormal;
use super::options::{Foot, HeadingMode, Support};

impl AlignToNormal {
    /// A tree, rock or crate: it leans by `percent`, and the base of its model is on the ground.
    #[must_use]
    pub const fn prop(percent: f32) -> Self {
        Self::from_percent(percent).with_snap(0.0).with_foot(Foot::Model)
    }

    /// A four-wheeler whose origin is at the level of the road: snapped, eased with a half-life of
    /// 0.06 s, and keeping its bearing.
    ///
    /// `size` is the distance between its wheels, across (X) and along (Z), in its own units.
    #[must_use]
    pub const fn vehicle(size: Vec2) -> Self {
        Self::from_percent(100.0)
            .with_snap(0.0)
            .with_footprint(size)
            .with_half_life(0.06)
            .with_heading(HeadingMode::KeepBearing)
    }

    /// A building whose origin is in the middle of its floor: level, and so low that no part hovers.
    ///
    /// `size` is its width (X) and length (Z), in its own units.
    #[must_use]
    pub const fn building(size: Vec2) -> Self {
        Self::from_percent(0.0).with_snap(0.0).with_footprint(size).with_support(Support::Below)
    }
}
