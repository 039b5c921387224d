//! Settings to start from.

use bevy::math::Vec2;

use super::align_to_normal::AlignToNormal;
use super::options::{Foot, HeadingMode, SnapMode, Support, TiltAxes};

impl AlignToNormal {
    /// A crate or a walker: it leans by `percent`, and the middle of its model's base is on the ground.
    #[must_use]
    pub const fn prop(percent: f32) -> Self {
        Self::from_percent(percent).with_snap(0.0).with_foot(Foot::Model)
    }

    /// A tree, bush or post: it leans by `percent`, keeps what is below its origin buried, and sinks until no
    /// gap shows under its base.
    #[must_use]
    pub const fn tree(percent: f32) -> Self {
        Self::prop(percent).with_foot(Foot::Rooted).planted()
    }

    /// A rock, turned any way: it leans by `percent`, and at least a quarter of its height is buried.
    #[must_use]
    pub const fn rock(percent: f32) -> Self {
        Self::prop(percent).with_foot(Foot::Underside).planted().with_embed(0.25)
    }

    /// A log, a dropped item or a corpse: it lies on the ground as it is turned, and touches it.
    #[must_use]
    pub const fn lying() -> Self {
        Self::prop(100.0).with_foot(Foot::Underside)
    }

    /// Someone who walks and jumps: upright, free to [leave the ground](SnapMode::Floor), and taking steps of up to
    /// 0.5 units, which are eased with a half-life of 0.06 s.
    ///
    /// Add [`GroundLegs`](crate::GroundLegs) to put its feet on the ground.
    #[must_use]
    pub const fn character() -> Self {
        Self::prop(0.0).with_snap_mode(SnapMode::Floor).with_step_easing(0.06).with_step_height(0.5)
    }

    /// An animal on four legs or more: a [`car`](Self::car) that only pitches, so it stays upright across a slope.
    ///
    /// Add [`GroundLegs`](crate::GroundLegs) to put its feet on the ground.
    #[must_use]
    pub const fn animal() -> Self {
        Self::car().with_axes(TiltAxes::Pitch)
    }

    /// A [`vehicle`](Self::vehicle) that takes its size, and the level of its wheels, from its model.
    #[must_use]
    pub const fn car() -> Self {
        Self::vehicle(Vec2::ZERO).with_foot(Foot::Corners)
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

    /// A [`building`](Self::building) that takes the place and the size of its floor from its model. The floor is
    /// the rectangle around the model's [base](Foot::Corners), wherever the origin is.
    #[must_use]
    pub const fn house() -> Self {
        Self::building(Vec2::ZERO).with_foot(Foot::Corners)
    }

    /// A building whose origin is in the middle of its floor: level, and so low that no air shows under its walls.
    ///
    /// `size` is its width (X) and length (Z), in its own units.
    #[must_use]
    pub const fn building(size: Vec2) -> Self {
        Self::from_percent(0.0).with_snap(0.0).with_footprint(size).with_support(Support::Below)
    }
}
