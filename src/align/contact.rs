//! What an entity stands on.

use bevy::{math::ops, prelude::*};

use super::{
    home::Homes,
    support::{Footing, Plane},
};
use crate::ground::{GroundHit, GroundMiss, Hint};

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
    surface: Entity,
    point: Vec3,
    normal: Vec3,
    /// The squared distance from up to the normal. The slope is worked out only when asked for.
    #[reflect(ignore)]
    chord_squared: f32,
    /// It shares this component to save a column and its change ticks.
    #[reflect(ignore)]
    pub(super) memory: Memory,
}

/// What one alignment of an entity leaves for the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    /// For the line through the foot, and those at the corners.
    pub hints: [Hint; 5],
    /// How far below the ground the snap left the foot, in world units.
    pub sunk: f32,
    /// How much of its height, in world units, is a step that it has yet to make up.
    pub lag: f32,
    /// Where it left the entity, in world space, or NaN.
    pub origin: Vec3,
    pub homes: Homes,
    /// Whether it has ever stood on ground, after which it is eased.
    pub has_landed: bool,
    /// A bit for each kind of fault that the user has been told about.
    pub warned: u8,
}

impl Default for Memory {
    #[inline]
    fn default() -> Self {
        let (hints, homes) = default();
        Self { hints, sunk: 0.0, lag: 0.0, origin: Vec3::NAN, homes, has_landed: false, warned: 0 }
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
        Self {
            status: Status::Unknown,
            surface: Entity::PLACEHOLDER,
            point: Vec3::ZERO,
            normal: Vec3::Y,
            chord_squared: 0.0,
            memory: default(),
        }
    }
}

impl GroundContact {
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
    pub(super) fn is_hit(&self) -> bool {
        matches!(self.status, Status::Hit)
    }

    /// The last ground that it stood on.
    #[inline]
    pub(super) fn plane(&self) -> Plane {
        Plane {
            surface: self.surface,
            point: self.point.as_dvec3(),
            normal: self.normal.into(),
            too_steep: false,
        }
    }

    /// Takes a new answer, and gives whether a user could tell it from the last.
    #[inline(always)]
    pub(super) fn answer(&mut self, footing: &Footing, chord_squared: f32) -> bool {
        let reason = match footing {
            Ok(plane) if !plane.too_steep => {
                let (point, normal) = (plane.point.as_vec3(), Vec3::from(plane.normal));
                let is_same = self.point == point
                    && (self.status, self.surface, self.normal, self.chord_squared)
                        == (Status::Hit, plane.surface, normal, chord_squared);
                (self.status, self.surface, self.point, self.normal) =
                    (Status::Hit, plane.surface, point, normal);
                (self.chord_squared, self.memory.has_landed) = (chord_squared, true);
                return !is_same;
            }
            Ok(_) => GroundMiss::TooSteep,
            Err(reason) => *reason,
        };
        core::mem::replace(&mut self.status, Status::Miss(reason)) != self.status
    }

    /// Forgets all but the warnings.
    pub(super) fn reset(&mut self) {
        *self = Self { memory: Memory { warned: self.memory.warned, ..default() }, ..default() };
    }

    /// Whether a user could tell the two apart.
    #[inline]
    pub(super) fn answers_like(&self, other: &Self) -> bool {
        let answer = |it: &Self| (it.status, it.surface, it.point, it.normal, it.chord_squared);
        answer(self) == answer(other)
    }
}
