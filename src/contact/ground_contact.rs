//! What an entity stands on.

use bevy::{math::ops, prelude::*};

use super::hit::{GroundHit, GroundMiss};
use crate::{
    align::{CORNERS, RememberedHeights, state::Options},
    ground::{Hint, NO_HINT},
};

/// The ground under an aligned entity. It comes with [`AlignToNormal`](crate::AlignToNormal), and
/// keeps its last value when that is removed.
///
/// It is marked as changed only when its answer changes, and is neither cloned nor saved. An
/// inspector can read it through `World::get_reflect`. It has no `ReflectComponent`, which would put it
/// in every scene.
#[derive(Component, Reflect, Clone, Copy, Debug)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_align"]
#[component(clone_behavior = Ignore)]
pub struct GroundContact {
    status: Status,
    // These are of the last ground that it stood on.
    pub(crate) surface: Entity,
    pub(crate) point: Vec3,
    pub(crate) normal: Vec3,
    /// The squared distance from up to the normal. The slope is worked out only when asked for.
    #[reflect(ignore)]
    chord_squared: f32,
    // These share this component to save columns and their change ticks.
    #[reflect(ignore)]
    pub(crate) options: Options,
    #[reflect(ignore)]
    pub(crate) state: State,
}

/// What one alignment of an entity leaves for the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// For the line through the foot, and those at the corners.
    pub hints: [Hint; 1 + CORNERS],
    /// How far below the ground the snap left the foot, in world units.
    pub sink_depth: f32,
    /// How much of its height, in world units, is a step that it has yet to make up.
    pub step_lag: f32,
    /// Where it left the entity, in world space, or NaN.
    pub origin: Vec3,
    pub remembered_heights: RememberedHeights,
    /// Whether it has ever stood on ground, after which it is eased.
    pub has_landed: bool,
    /// A bit for each kind of fault that the user has been told about.
    pub warned: u8,
}

impl Default for State {
    fn default() -> Self {
        GroundContact::UNKNOWN.state
    }
}

#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[type_path = "bevy_align"]
enum Status {
    Unknown,
    Hit,
    Miss(GroundMiss),
}

impl Default for GroundContact {
    #[inline]
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl GroundContact {
    pub(crate) const UNKNOWN: Self = Self {
        status: Status::Unknown,
        surface: Entity::PLACEHOLDER,
        point: Vec3::ZERO,
        normal: Vec3::Y,
        chord_squared: 0.0,
        options: Options { share: 0.0, step: 0.0, layers: 0, bits: 0 },
        state: State {
            hints: [NO_HINT; _],
            sink_depth: 0.0,
            step_lag: 0.0,
            origin: Vec3::NAN,
            remembered_heights: RememberedHeights::NONE,
            has_landed: false,
            warned: 0,
        },
    };

    /// The ground that the entity stands on, if it has any.
    #[must_use]
    pub fn hit(&self) -> Option<GroundHit> {
        self.is_hit().then(|| GroundHit {
            surface: self.surface,
            point: self.point,
            normal: Dir3::new_unchecked(self.normal),
            slope: 2.0 * ops::asin((self.chord_squared.sqrt() / 2.0).min(1.0)),
        })
    }

    /// Why the entity has no ground. `None` if it has some, or has not yet looked.
    #[must_use]
    #[inline]
    pub fn miss(&self) -> Option<GroundMiss> {
        match self.status {
            Status::Miss(reason) => Some(reason),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_hit(&self) -> bool {
        matches!(self.status, Status::Hit)
    }

    /// Takes new ground, and gives whether a user could tell the answer from the last.
    #[inline(always)]
    pub(crate) fn stand(
        &mut self,
        surface: Entity,
        point: Vec3,
        normal: Vec3,
        chord_squared: f32,
    ) -> bool {
        let is_same = self.point == point
            && (self.status, self.surface, self.normal, self.chord_squared)
                == (Status::Hit, surface, normal, chord_squared);
        (self.status, self.surface, self.point, self.normal) =
            (Status::Hit, surface, point, normal);
        (self.chord_squared, self.state.has_landed) = (chord_squared, true);
        !is_same
    }

    /// The same for a miss.
    #[inline(always)]
    pub(crate) fn lose(&mut self, reason: GroundMiss) -> bool {
        core::mem::replace(&mut self.status, Status::Miss(reason)) != self.status
    }

    /// Forgets all but the warnings.
    pub(crate) fn reset(&mut self) {
        *self =
            Self { state: State { warned: self.state.warned, ..Self::UNKNOWN.state }, ..default() };
    }

    /// Whether a user could tell the two apart.
    #[inline]
    pub(crate) fn answers_like(&self, other: &Self) -> bool {
        let answer = |it: &Self| (it.status, it.surface, it.point, it.normal, it.chord_squared);
        answer(self) == answer(other)
    }
}
