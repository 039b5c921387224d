//! Legs, as a game describes them and is told of them.

use bevy::prelude::*;

use crate::contact::GroundHit;

/// On a creature: finds the legs of its skinned model, and after animation bends them until the feet meet the ground.
///
/// Each sole keeps the height that the clip gives it over the model's floor, but over the real ground. The foot turns
/// with the ground by up to 35°, and the body goes down with the lowest foot. The creature's own `Transform` is never
/// written. It may be aligned, or be the visual child of a physics body.
///
/// Names do not count in finding legs, and a creature may have any number of them. Each foot's joint gets a
/// [`FootContact`], and the creature gets a [`Footfall`] for each step.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// # fn spawn(mut commands: Commands, wolf: Handle<WorldAsset>) {
/// commands.spawn((WorldAssetRoot(wolf), AlignToNormal::animal(), GroundLegs::default()));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform, crate::host::ModelNodes)]
#[non_exhaustive]
pub struct GroundLegs {
    /// How much of the way the feet go to the ground. Values outside `0..=1` count as the nearer end.
    ///
    /// At 0 the clip is untouched, no rays are cast, and there are no contacts or footfalls. NaN counts as 0, with
    /// one warning. A change is not eased, so fade it yourself.
    ///
    /// Default: `1.0`.
    pub weight: f32,
    pub(super) legs: Vec<NamedLeg>,
}

/// A leg that the game has given, by the names of two joints. Scenes save it, so its name and fields stay.
#[derive(Reflect, Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
pub(crate) struct NamedLeg {
    pub hip: String,
    pub foot: String,
}

impl Default for GroundLegs {
    fn default() -> Self {
        Self { weight: 1.0, legs: Vec::new() }
    }
}

impl GroundLegs {
    /// Sets [`weight`](Self::weight).
    #[must_use]
    pub const fn with_weight(mut self, weight: f32) -> Self {
        self.weight = weight;
        self
    }

    /// Gives a leg by the `Name`s of two joints of the skin. Call it once for each leg, since no others are then
    /// looked for.
    ///
    /// `hip` is the highest joint that turns, such as the thigh. `foot` is the ankle. It is below the hip in the
    /// hierarchy, or else it hangs from the root as an IK target does, at the end of that leg.
    ///
    /// ```
    /// # use bevy_align::prelude::*;
    /// let legs = GroundLegs::default().with_leg("thigh.l", "foot.l").with_leg("thigh.r", "foot.r");
    /// ```
    #[must_use]
    pub fn with_leg(mut self, hip: impl Into<String>, foot: impl Into<String>) -> Self {
        self.legs.push(NamedLeg { hip: hip.into(), foot: foot.into() });
        self
    }
}

/// The ground under one foot of a creature that has [`GroundLegs`]. The plugin adds it to the foot's joint, and writes
/// it. A leg that has no joint for its foot has it on its last bone.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct FootContact {
    #[reflect(ignore)]
    pub(super) hit: Option<GroundHit>,
    #[reflect(ignore)]
    pub(super) is_planted: bool,
}

impl FootContact {
    /// The ground under the sole, in world space, also while the foot swings over it.
    ///
    /// `None` if the leg cannot reach any, as over a ledge or while the creature is in the air.
    #[must_use]
    pub const fn hit(&self) -> Option<GroundHit> {
        self.hit
    }

    /// Whether the foot stands on its [`hit`](Self::hit): the clip holds it at the floor, and is not swinging it forward.
    #[must_use]
    pub const fn is_planted(&self) -> bool {
        self.is_planted
    }
}

/// Triggered on a creature that has [`GroundLegs`] when one of its feet comes down: at the end of a step, or of a jump.
///
/// A creature that is spawned or teleported onto the ground gets none for that.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Footfall {
    /// The creature.
    pub entity: Entity,
    /// The joint that has the [`FootContact`].
    pub foot: Entity,
    /// The ground under the sole. [`GroundQuery::face`](crate::GroundQuery::face) can read it.
    pub hit: GroundHit,
}
