//! The choices within [`AlignToNormal`](super::AlignToNormal).

use core::f32::consts::FRAC_PI_2;

use bevy::{ecs::entity::MapEntities, prelude::*};

/// Which normal of the ground to follow.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum NormalMode {
    /// That of the triangle underfoot. The default, and the fastest.
    #[default]
    Face,
    /// The blend of its vertex normals, which does not jump at edges. 3D ground without vertex normals
    /// gives the face's. A 2D outline is smoothed across each turn of up to 40°.
    Smooth,
}

/// What happens to the forward direction when the entity tilts.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum HeadingMode {
    /// Turn as little as possible. Seen from above, forward shifts by a few degrees when the entity
    /// crosses a slope diagonally. The default.
    #[default]
    ShortestArc,
    /// Keep the compass bearing of forward exactly, for things that drive where they point.
    KeepBearing,
}

/// The axes about which the entity may tilt.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum TiltAxes {
    /// Any. The default.
    #[default]
    Both,
    /// Nose up and down only, as a bicycle or a horse.
    Pitch,
    /// Side to side only.
    Roll,
}

/// What an entity does while it has no ground.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum OnMiss {
    /// Nothing is written. The default.
    #[default]
    Hold,
    /// It returns to rest, at the pace of its half-life.
    Upright,
}

/// The point of an entity that a snap puts on the ground, after tilt and scale.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum Foot {
    /// Its origin. The default.
    #[default]
    Origin,
    /// This point of its own space.
    At(Vec3),
    /// The middle of the base of its model, at the height of the model's lowest point. The base is what lies
    /// within 2 % of the model's height from that point. With no model, it is the origin.
    ///
    /// The model is its `Mesh3d`, `Mesh2d` or `Sprite` and its descendants', short of those that are aligned themselves,
    /// as drawn: through every node and skin. A mesh whose vertices have left the CPU counts as its AABB, and
    /// a sprite as its whole rectangle.
    ///
    /// It is measured again when a mesh loads, is edited, comes or goes. A part counts where it was when it
    /// appeared, so animation never moves the foot. One that was hidden, disabled or a far level of detail
    /// then does not count, unless all were. To measure a new pose, trigger [`Remeasure`](crate::Remeasure).
    Model,
    /// As [`Model`](Self::Model), but at the height of the origin if that is in the lowest quarter of the
    /// model. Artists leave roots, posts and foundations below the origin, to be buried.
    Rooted,
    /// The [model](Self::Model) lies as it is turned: whichever side is down at rest is its underside, and its
    /// lean is kept. It leans as a stiff thing would that rested on the ground under it, and is lowered until it first
    /// touches.
    ///
    /// With [`upright`](super::AlignToNormal::upright), it is stood up first. With [`AlignUp::Cling`], it lies on
    /// whichever of its six sides faces ground that is close by. That is its usual bottom if it can be.
    Underside,
    /// As [`Model`](Self::Model). With no [footprint](super::AlignToNormal::footprint) given, the bounds of the
    /// base are the footprint. A base that is not under the model's middle, as when one wheel was saved
    /// lowest, is made higher until it is.
    Corners,
}

impl Foot {
    /// Whether it is found by measuring the entity's model.
    pub(crate) fn is_measured(self) -> bool {
        !matches!(self, Self::Origin | Self::At(_))
    }
}

/// How high a snapped [footprint](super::AlignToNormal::footprint) stands on uneven ground.
///
/// It is judged at the corners, the middles of the sides and the centre, and for [`Below`](Self::Below) all
/// along its rim.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum Support {
    /// On the plane that fits the corners best. The default.
    #[default]
    Mean,
    /// So high that none of them is under the ground, as for a selection ring. It follows a corner up
    /// onto a wall.
    Above,
    /// So low that none of them hovers, and no air shows anywhere under its rim, as for a building. It follows
    /// the rim down over a ledge, but not into a crack that is narrower than 1 % of its length.
    Below,
}

/// When a [snap](super::AlignToNormal::snap) holds an entity to the ground.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum SnapMode {
    /// Whenever the ground is within reach. The default.
    #[default]
    Always,
    /// It is never below the ground, and is free above it. The game supplies gravity.
    ///
    /// An entity that starts above the ground, or that the game lifts off it, is
    /// [airborne](crate::GroundMiss::Airborne). It lands on the first ground that it falls to, however
    /// far it falls in one frame, and passes under ground that is over its head. One that is not lifted stays on the ground, down any drop up to the
    /// step height.
    Floor,
}

/// The direction against gravity.
#[derive(Reflect, MapEntities, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub enum AlignUp {
    /// One direction, in world space. The default is `Fixed(Dir3::Y)`.
    Fixed(Dir3),
    /// Away from this entity's origin, for planets. Ground beyond that centre does not count.
    ///
    /// Implies [`upright`](super::AlignToNormal::upright), and carries the heading along.
    AwayFrom(#[entities] Entity),
    /// The last normal that was found, and at first the entity's own up axis: for loops, walls and
    /// ceilings.
    ///
    /// Implies [`upright`](super::AlignToNormal::upright), carries the heading along and ignores
    /// the percentage. A snapped entity pivots about its foot, and goes round corners: over an edge,
    /// up a wall that is higher than its step height, and round the inside of a closed 2D outline.
    ///
    /// When an entity leaves this or a planet for a fixed up, its rest is stood along that up.
    Cling,
}

impl AlignUp {
    #[inline]
    pub(crate) fn planet(self) -> Option<Entity> {
        match self {
            Self::AwayFrom(planet) => Some(planet),
            _ => None,
        }
    }
}

impl Default for AlignUp {
    fn default() -> Self {
        Self::Fixed(Dir3::Y)
    }
}

/// How far the nose may dip and rise from rest.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct PitchLimits {
    /// Radians, positive. Default: π/2. That or more is no limit.
    #[cfg_attr(feature = "serialize", serde(with = "crate::settings::serde_floats::limit"))]
    pub nose_down: f32,
    /// Radians, positive. Default: π/2. That or more is no limit.
    #[cfg_attr(feature = "serialize", serde(with = "crate::settings::serde_floats::limit"))]
    pub nose_up: f32,
}

impl PitchLimits {
    /// No limit either way. The default.
    pub const NONE: Self = Self::new(FRAC_PI_2, FRAC_PI_2);

    /// Both limits, as positive radians.
    #[must_use]
    pub const fn new(nose_down: f32, nose_up: f32) -> Self {
        Self { nose_down, nose_up }
    }
}

impl Default for PitchLimits {
    fn default() -> Self {
        Self::NONE
    }
}
