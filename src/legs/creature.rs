//! What one creature keeps from run to run.

use std::sync::Arc;

use bevy::prelude::*;

use super::components::FootContact;
use super::probes::Probes;
use super::rig::{Leg, PerBone, Rig};
use super::rules::{footfalls::Stride, spring::Lag};
use crate::{ground::ClearFaces, host::Track, model::Articulated};

/// On an entity that has `GroundLegs`, once its model has any.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Creature {
    pub(super) rig: Arc<Rig>,
    /// One for each of the rig's.
    pub(super) nodes: Vec<Node>,
    pub(super) legs: Vec<LegState>,
    pub(super) body: BodyState,
    pub(super) stance: Stance,
    pub(super) track: Track,
    /// The triangles that its feet were last over.
    pub(super) faces: ClearFaces,
    /// The surface that a foot was last on.
    pub(super) surface: Option<Entity>,
    /// Whether its legs were worked out in its last run. They are not at a weight of 0.
    pub(super) is_active: bool,
}

/// How a model stands in its creature's space.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stance {
    pub up: Vec3,
    /// The way that its toes point.
    pub facing: Vec3,
    /// Of the floor that its clips were made for, along up.
    pub floor_height: f32,
    /// Of its shortest leg.
    pub leg_length: f32,
}

pub(super) struct Node {
    pub entity: Entity,
    /// Where the clip has it, and where the plugin puts it.
    pub transform: Articulated,
    /// Whether it has been despawned.
    pub is_gone: bool,
}

#[derive(Default)]
pub(super) struct BodyState {
    /// How far up the feet wanted it in the last run, if they had ground.
    pub last_rise: Option<f32>,
    pub lag: Lag<f32>,
    pub is_in_the_air: bool,
}

#[derive(Default)]
pub(super) struct LegState {
    /// See [`Leg::folds`]. These follow the clip.
    pub folds: PerBone<Option<Vec3>>,
    pub probes: Probes,
    pub stride: Stride,
    /// Where the clip last had the ankle, in the creature's space. `None` while the leg has no past.
    pub last_ankle: Option<Vec3>,
    pub contact: FootContact,
    /// Whether the foot has come down, and the game has yet to be told.
    pub has_landed: bool,
}

impl Creature {
    pub(super) fn new(rig: Arc<Rig>, nodes: Vec<Node>, stance: Stance) -> Self {
        let legs = rig.legs.iter().map(LegState::new).collect();
        Self {
            rig,
            nodes,
            legs,
            body: default(),
            stance,
            track: default(),
            faces: default(),
            surface: None,
            is_active: false,
        }
    }

    /// Forgets all that it was easing, and where its feet were.
    pub(super) fn restart(&mut self) {
        self.body = default();
        self.legs.iter_mut().for_each(LegState::restart);
    }

    /// The names of the joints at the ends of each leg: its hip and its foot.
    #[cfg(feature = "panel")]
    pub fn leg_names(&self) -> impl Iterator<Item = [&str; 2]> {
        self.rig.legs.iter().map(|leg| [&*leg.names.hip, &*leg.names.foot])
    }

    /// For each leg: its joints from the hip down, and the one that has its `FootContact`.
    #[cfg(feature = "gizmos")]
    pub fn leg_joints(&self) -> impl Iterator<Item = LegJoints> {
        self.rig.legs.iter().map(|leg| LegJoints {
            bones: leg.bones.iter().map(|&bone| self.nodes[bone].entity).collect(),
            foot: self.nodes[leg.foot_node()].entity,
            ankle: leg.ankle,
            sole: leg.sole,
        })
    }
}

/// The entities of one leg.
#[cfg(feature = "gizmos")]
pub(crate) struct LegJoints {
    /// From the hip down.
    pub bones: PerBone<Entity>,
    /// The joint that has the `FootContact`.
    pub foot: Entity,
    /// In the space of the last bone.
    pub ankle: Vec3,
    /// The heel and the toe, in the space of the `foot`.
    pub sole: [Vec3; 2],
}

impl LegState {
    pub fn new(leg: &Leg) -> Self {
        Self { folds: leg.folds.clone(), ..default() }
    }

    /// Forgets all but how the joints fold.
    pub fn restart(&mut self) {
        *self = Self { folds: core::mem::take(&mut self.folds), ..default() };
    }
}
