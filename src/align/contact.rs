//! What an entity stands on.

use bevy::{math::ops, prelude::*};

use super::{home::Homes, support::Plane};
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
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Memory {
    /// For the line through the foot, and those at the corners.
    pub hints: [Hint; 5],
    /// How far below the ground the snap left the foot, in world units.
    pub sunk: f32,
    /// How much of its height, in world units, is a step that it has yet to make up.
    pub lag: f32,
    /// Where it left the entity, in world space.
    pub origin: Option<Vec3>,
    pub homes: Homes,
    /// Whether it has ever stood on ground, after which it is eased.
    pub has_landed: bool,
    /// A bit for each kind of fault that the user has been told about.
    pub warned: u8,
}

#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[type_path = "bevy_align"]
enum Status {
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
            normal: self.normal,
            too_steep: false,
        }
    }

    #[inline]
    pub(super) fn land(&mut self, plane: &Plane, up: Vec3) {
        self.status =
            if plane.too_steep { Status::Miss(GroundMiss::TooSteep) } else { Status::Hit };
        self.surface = plane.surface;
        (self.point, self.normal) = (plane.point.as_vec3(), plane.normal);
        self.chord_squared = plane.normal.distance_squared(up);
        self.memory.has_landed = true;
    }

    #[inline]
    pub(super) fn lose(&mut self, reason: GroundMiss) {
        self.status = Status::Miss(reason);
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
