//! The mark that makes an entity ground.

use bevy::prelude::*;

/// Makes this entity and its descendants ground, including descendants that appear later.
///
/// The mark does not reach into a descendant that has [`AlignToNormal`](super::AlignToNormal),
/// unless that one is marked too. The nearest mark above an entity is the one that counts.
///
/// Each entity gives one shape: its height field, tile map, polyline or [custom kind](crate::GroundKind) if
/// it has one, otherwise its mesh, otherwise its collider.
///
/// Of several levels of detail only the nearest is ground: a mesh whose `VisibilityRange` starts beyond
/// the camera is not. Being hidden or off screen changes nothing.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct AlignSurface {
    /// Bit mask. This is ground to the entities whose `layers` share a bit with it.
    ///
    /// Default: `1`, which is bit 0.
    pub layers: u32,
    /// Whether every face is ground from above, whichever way it is wound. Use it for a level that was made
    /// inside out and is drawn double-sided. The underside of a bridge is then ground too.
    ///
    /// Default: `false`.
    pub two_sided: bool,
}

impl AlignSurface {
    /// No ground. It takes an entity and its descendants out of a marked level: water, foliage, a sky dome.
    pub const NONE: Self = Self::on_layers(0);

    /// Ground on the layers whose bits are set in `layers`.
    #[must_use]
    pub const fn on_layers(layers: u32) -> Self {
        Self { layers, two_sided: false }
    }

    /// Makes faces of either winding ground. See [`two_sided`](field@Self::two_sided).
    #[must_use]
    pub const fn two_sided(mut self) -> Self {
        self.two_sided = true;
        self
    }
}

impl Default for AlignSurface {
    fn default() -> Self {
        Self::on_layers(1)
    }
}
