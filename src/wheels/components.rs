//! Wheels, as a game describes them.

use bevy::prelude::*;

use crate::contact::GroundHit;

/// On a vehicle: finds the wheels of its model, and gives each a [`GroundWheel`]. The foremost steer.
///
/// A wheel is a node, or a joint of a skin, that is round from the side and reaches the bottom of the model. Names do
/// not count. Other nodes on its axle, such as spokes, turn with it. A node that holds a whole axle slides, tilts and
/// rolls, but does not steer. The vehicle may be aligned, or be a physics body. Its wheels never move it.
///
/// The search runs again when the model changes. A [`GroundWheel`] that you have given, edited or removed stays so.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// # fn spawn(mut commands: Commands, truck: Handle<WorldAsset>) {
/// commands.spawn((WorldAssetRoot(truck), AlignToNormal::car(), GroundWheels::default()));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform, crate::host::ModelNodes)]
#[non_exhaustive]
pub struct GroundWheels {
    /// The way that the model faces, in its own space. Where all ground is 2D, ±Z counts as +X.
    ///
    /// Default: `Dir3::NEG_Z`.
    pub forward: Dir3,
    /// Whether the foremost of the wheels that are found steer.
    ///
    /// Default: `true`.
    pub steers: bool,
}

impl Default for GroundWheels {
    fn default() -> Self {
        Self { forward: Dir3::NEG_Z, steers: true }
    }
}

impl GroundWheels {
    /// Sets [`forward`](Self::forward). Most glTF models face `Dir3::Z`.
    #[must_use]
    pub const fn with_forward(mut self, forward: Dir3) -> Self {
        self.forward = forward;
        self
    }

    /// Clears [`steers`](Self::steers), for a tank or a cart: no wheel that is found steers.
    #[must_use]
    pub const fn without_steering(mut self) -> Self {
        self.steers = false;
        self
    }
}

/// On one wheel: it slides along its vehicle's up until its rim touches the ground, rolls, and may steer.
///
/// Its vehicle is the nearest ancestor that has [`GroundWheels`] or [`AlignToNormal`](crate::AlignToNormal), or is
/// a moving physics body, and otherwise its parent. Lengths are in that vehicle's units. The plugin writes the
/// wheel's `Transform`. A translation, rotation or scale that you write becomes that of the wheel at rest.
///
/// It rolls about the one of its own three axes that points most across the vehicle. So it may have camber, or be
/// below a fork that you turn.
///
/// A wheel that has a collider of a dynamic body rolls and steers, but does not slide, since that would push the body.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform, WheelContact)]
#[non_exhaustive]
pub struct GroundWheel {
    /// More than 0. Default: `0.5`.
    pub radius: f32,
    /// How far it can be pushed up from rest. At least 0. Default: half the radius.
    pub travel_up: f32,
    /// How far it can hang down from rest. At least 0. Default: half the radius.
    pub travel_down: f32,
    /// Whether it points into a turn, by up to 45°. Default: `false`.
    pub steered: bool,
    /// The point that it turns about, in the wheel's own space. Default: `Vec3::ZERO`.
    pub hub: Vec3,
    /// For an axle with a tyre at each end, the distance between the two. Default: `0.0`, for one wheel.
    pub track: f32,
}

impl Default for GroundWheel {
    fn default() -> Self {
        Self::new(0.5)
    }
}

impl GroundWheel {
    /// A wheel whose origin is its hub.
    #[must_use]
    pub const fn new(radius: f32) -> Self {
        let travel = radius / 2.0;
        Self {
            radius,
            travel_up: travel,
            travel_down: travel,
            steered: false,
            hub: Vec3::ZERO,
            track: 0.0,
        }
    }

    /// Sets [`travel_up`](Self::travel_up) and [`travel_down`](Self::travel_down).
    #[must_use]
    pub const fn with_travel(mut self, up: f32, down: f32) -> Self {
        (self.travel_up, self.travel_down) = (up, down);
        self
    }

    /// Sets [`steered`](Self::steered).
    #[must_use]
    pub const fn steered(mut self) -> Self {
        self.steered = true;
        self
    }

    pub(super) fn is_usable(&self) -> bool {
        let lengths = vec4(self.radius, self.travel_up, self.travel_down, self.track);
        lengths.is_finite()
            && lengths.min_element() >= 0.0
            && self.radius > 0.0
            && self.hub.is_finite()
    }
}

/// What the tyre of a [`GroundWheel`] touches. The plugin adds it and writes it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct WheelContact {
    #[reflect(ignore)]
    pub(super) hit: Option<GroundHit>,
    pub(super) compression: f32,
    /// Radians.
    pub(super) roll: f32,
}

impl WheelContact {
    /// Where the tyre touches the ground, in world space. `None` while it hangs free.
    ///
    /// Its slope is measured against the vehicle's [`up`](crate::AlignToNormal::up).
    #[must_use]
    pub const fn hit(&self) -> Option<GroundHit> {
        self.hit
    }

    /// −1 when it hangs at the end of its travel, 0 as it was modelled, and 1 when it is pushed right up.
    #[must_use]
    pub const fn compression(&self) -> f32 {
        self.compression
    }
}

/// On a wheel: what a search has learnt of how it is built.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(super) struct Assembly {
    /// The nodes beside it that share its axle and turn with it, such as its spokes.
    pub attached: Vec<Entity>,
    /// In its own space, before its scale. It points to the vehicle's left.
    pub axle: Vec3,
}
