//! What an entity stands on.

use bevy::{math::ops, prelude::*};

use crate::ground::{Facet, GroundHit, GroundMiss};

/// The ground under an aligned entity. It comes with [`AlignToNormal`](crate::AlignToNormal), and
/// keeps its last value when that is removed.
///
/// It is marked as changed only when its answer changes, and is neither cloned nor saved.
#[derive(Component, Clone, Copy, Debug)]
#[component(clone_behavior = Ignore)]
pub struct GroundContact {
    pub(super) status: Status,
    pub(super) surface: Entity,
    pub(super) point: Vec3,
    pub(super) normal: Vec3,
    /// The squared distance from up to the normal. The slope is worked out only when asked for.
    pub(super) chord_squared: f32,
    /// The memory of the plugin shares this component, to keep an entity within 256 bytes.
    pub(super) facet: Facet,
    /// Whether up is +Y, and moving within the facet changes nothing but the height.
    pub(super) slides: bool,
    /// Whether it has ever stood on ground, after which tilt is eased.
    pub(super) has_landed: bool,
    /// A bit for each kind of fault that the user has been told about.
    pub(super) warned: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Unknown,
    Hit,
    Miss(GroundMiss),
}

impl Default for GroundContact {
    fn default() -> Self {
        Self {
            status: Status::Unknown,
            surface: Entity::PLACEHOLDER,
            point: Vec3::ZERO,
            normal: Vec3::Y,
            chord_squared: 0.0,
            facet: Facet::default(),
            slides: false,
            has_landed: false,
            warned: 0,
        }
    }
}

impl GroundContact {
    /// The ground that the entity stands on, if it has any.
    #[must_use]
    pub fn hit(&self) -> Option<GroundHit> {
        (self.status == Status::Hit).then(|| GroundHit {
            surface: self.surface,
            point: self.point,
            normal: Dir3::new_unchecked(self.normal),
            slope: 2.0 * ops::asin((self.chord_squared.sqrt() / 2.0).min(1.0)),
        })
    }

    /// Why the entity has no ground. `None` if it has some, or has not yet looked.
    #[must_use]
    pub fn miss(&self) -> Option<GroundMiss> {
        match self.status {
            Status::Miss(reason) => Some(reason),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn footing(&self) -> (&Facet, Entity, Vec3) {
        (&self.facet, self.surface, self.normal)
    }

    /// Whether a user could tell the two apart.
    #[inline]
    pub(super) fn answers_like(&self, other: &Self) -> bool {
        let answer = |it: &Self| (it.status, it.surface, it.point, it.normal, it.chord_squared);
        answer(self) == answer(other)
    }
}
