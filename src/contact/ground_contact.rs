//! What an entity stands on.

use bevy::{ecs::entity::MapEntities, math::ops, prelude::*};

use super::hit::{GroundHit, GroundMiss};
use super::state::State;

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
    #[reflect(ignore)]
    chord_squared: f32,
    /// It travels here so that a game which restores the contact, for rollback, restores all of it.
    #[reflect(ignore)]
    pub(crate) state: State,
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
        }
    }
}

/// Two contacts are equal if an entity would go on from both in the same way.
impl PartialEq for GroundContact {
    fn eq(&self, other: &Self) -> bool {
        let all = |contact: &Self| {
            (contact.status, contact.surface, contact.point, contact.normal, contact.chord_squared)
        };
        all(self) == all(other) && self.state == other.state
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

    /// Whether a game could tell the two apart.
    pub(crate) fn answers_like(&self, other: &Self) -> bool {
        let hit = |it: &Self| (it.surface, it.point, it.normal, it.chord_squared);
        self.status == other.status && (!self.is_hit() || hit(self) == hit(other))
    }
}
