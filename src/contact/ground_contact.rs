//! What an entity stands on.

use bevy::{ecs::entity::MapEntities, math::ops, prelude::*};

use super::hit::{GroundHit, GroundMiss};
use super::state::{Stamp, State};

/// The ground under an aligned entity. It comes with [`AlignToNormal`](crate::AlignToNormal), and
/// keeps its last value when that is removed.
///
/// It is marked as changed only when its answer changes, unless the plugin is
/// [`for_rollback`](crate::AlignPlugin::for_rollback). It is neither cloned nor saved. An
/// inspector can read it through `World::get_reflect`. It has no `ReflectComponent`, which would put it
/// in every scene.
#[derive(Component, Reflect, Clone, Copy, Debug)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[component(clone_behavior = Ignore)]
pub struct GroundContact {
    status: Status,
    // In a miss, the surface and the point only say where the entity was left: see `Anchor`.
    pub(crate) surface: Entity,
    pub(crate) point: Vec3,
    pub(crate) normal: Vec3,
    /// The squared distance from up to the normal. The slope is worked out only when asked for.
    ///
    /// A miss has no slope, and keeps the [`digest`] of the entity's rotation here.
    #[reflect(ignore)]
    chord_squared: f32,
    /// It travels here so that a game which restores the contact, for rollback, restores all of it.
    #[reflect(ignore)]
    pub(crate) state: State,
    #[reflect(ignore)]
    pub(crate) stamp: Stamp,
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
            state: State::default(),
            stamp: Stamp::default(),
        }
    }
}

/// Two contacts are equal if an entity would go on from both in the same way.
impl PartialEq for GroundContact {
    fn eq(&self, other: &Self) -> bool {
        let all = |contact: &Self| {
            (contact.status, contact.surface, contact.point, contact.normal, contact.chord_squared)
        };
        all(self) == all(other)
            && self.state == other.state
            && self.stamp.is_easing() == other.stamp.is_easing()
    }
}

impl MapEntities for GroundContact {
    fn map_entities<M: EntityMapper>(&mut self, mapper: &mut M) {
        if self.surface != Entity::PLACEHOLDER {
            self.surface = mapper.get_mapped(self.surface);
        }
        self.state.options.planet.map_entities(mapper);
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

    pub(crate) fn is_hit(&self) -> bool {
        matches!(self.status, Status::Hit)
    }

    /// Records a hit. Returns whether a game could tell it from the last answer.
    pub(crate) fn set_hit(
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
        self.chord_squared = chord_squared;
        !is_same
    }

    /// Records a miss. Returns whether a game could tell it from the last answer.
    pub(crate) fn set_miss(&mut self, reason: GroundMiss) -> bool {
        core::mem::replace(&mut self.status, Status::Miss(reason)) != self.status
    }

    /// Notes the rotation that an entity with no ground is left with. Its `RestRotation` does not follow that.
    pub(crate) fn note_held(&mut self, rotation: Quat) {
        self.chord_squared = digest(rotation);
    }

    /// Whether it is a miss, which left its entity with this `rotation`.
    pub(crate) fn was_held_with(&self, rotation: Quat) -> bool {
        self.miss().is_some() && self.chord_squared == digest(rotation)
    }

    /// Whether a game could tell the two apart.
    pub(crate) fn answers_like(&self, other: &Self) -> bool {
        let hit = |it: &Self| (it.surface, it.point, it.normal, it.chord_squared);
        self.status == other.status && (!self.is_hit() || hit(self) == hit(other))
    }
}

/// A number that a turn of the `rotation` changes, unless it is too small to matter.
fn digest(rotation: Quat) -> f32 {
    /// No two of them are in a simple ratio, so no usual axis of a turn is lost.
    const WEIGHTS: Vec4 = vec4(0.331, 0.707, 0.577, 0.262);

    Vec4::from(rotation).dot(WEIGHTS)
}
