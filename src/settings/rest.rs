//! The rotation that tilt is measured from.

use bevy::prelude::*;

/// The rotation that the entity would have without the plugin, in its parent's space.
///
/// It comes with [`AlignToNormal`](super::AlignToNormal), and is taken from the `Transform` when
/// the entity is first aligned. Later writes to `Transform::rotation` change only its heading; to
/// change its lean, set it here.
///
/// It stays when `AlignToNormal` is removed, and is cloned and saved with the entity. That is why
/// tilt never adds up. Insert the default value to have it taken from the `Transform` afresh.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
pub struct RestRotation {
    rest: Quat,
    /// What the plugin last left in the `Transform`. Anything else there was written by the game.
    applied: Quat,
}

impl RestRotation {
    /// Stands for "not yet known". An `Option` would double the size of the component.
    pub(crate) const UNSET: Quat = Quat::from_xyzw(0.0, 0.0, 0.0, 0.0);

    /// A rest that takes the place of the rotation in the `Transform`.
    #[must_use]
    pub const fn new(rotation: Quat) -> Self {
        Self::with_applied(rotation, Self::UNSET)
    }

    /// Rest, or `None` if it was not set and the entity has not yet been aligned.
    #[must_use]
    #[inline]
    pub fn get(&self) -> Option<Quat> {
        (self.rest != Self::UNSET).then_some(self.rest)
    }

    /// Replaces rest, lean included. The entity follows at once, without easing.
    pub fn set(&mut self, rotation: Quat) {
        *self = Self::new(rotation);
    }

    pub(crate) const fn with_applied(rest: Quat, applied: Quat) -> Self {
        Self { rest, applied }
    }

    /// Rest and what was applied, set or not.
    #[inline(always)]
    pub(crate) fn parts(&self) -> (Quat, Quat) {
        (self.rest, self.applied)
    }

    #[inline]
    pub(crate) fn applied(&self) -> Option<Quat> {
        (self.applied != Self::UNSET).then_some(self.applied)
    }
}

impl Default for RestRotation {
    fn default() -> Self {
        Self::new(Self::UNSET)
    }
}
