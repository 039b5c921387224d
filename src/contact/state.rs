//! What an entity keeps from one frame to the next.

use bevy::prelude::*;

/// The triangle that a ray last passed through, from which the next search starts. It changes no answer,
/// so it may be stale, or of another mesh.
pub(crate) type Hint = u32;

pub(crate) const NO_HINT: Hint = u32::MAX;

/// Stands for a fingerprint that matches nothing.
pub(crate) const NO_FINGERPRINT: u64 = 0;

/// How many of an entity's rays keep a hint: the one through its foot, and those at its four corners.
pub(crate) const HINTED_RAYS: usize = 5;

/// What one alignment of an entity leaves for the next. Only the write stage changes it, except that
/// validation renews the `options`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub options: Options,
    /// A hash of the scale, rest and model that the entity had. An edit of its settings voids it.
    pub fingerprint: u64,
    pub hints: [Hint; HINTED_RAYS],
    pub anchor: Anchor,
    /// The translation that the entity was left with. NaN if it has not been aligned.
    pub translation: Vec3,
    /// The translation that the game last gave it, before any snap.
    pub placed: Vec3,
    /// How far below the ground the snap left the foot, in world units.
    pub sink_depth: f32,
    /// How far above its true height the entity is shown while it eases over a step, in world units.
    pub step_lag: f32,
    pub remembered_heights: RememberedHeights,
    /// For an entity that lies as it is turned: the direction of its own space that is up at rest.
    pub top: PackedDirection,
    pub footing: Footing,
    /// Counts the alignments that took the entity for new or teleported, for what it carries. It wraps around.
    pub teleports: u8,
}

impl State {
    /// Whether both were left by an alignment with the same settings, scale, rest and model.
    pub fn has_same_inputs(&self, other: &Self) -> bool {
        self.options.are_of_same_settings(&other.options) && self.fingerprint == other.fingerprint
    }

    /// Adds `by` to all that is remembered in the parent's space, after that space was shifted under the entity.
    pub fn shift(&mut self, by: Vec3) {
        for point in [&mut self.translation, &mut self.placed, &mut self.anchor.point_in_parent] {
            *point += by;
        }
    }
}

impl Default for State {
    fn default() -> Self {
        Self {
            options: default(),
            fingerprint: NO_FINGERPRINT,
            hints: [NO_HINT; _],
            anchor: default(),
            translation: Vec3::NAN,
            placed: Vec3::NAN,
            sink_depth: 0.0,
            step_lag: 0.0,
            remembered_heights: default(),
            top: default(),
            footing: Footing::NotYet,
            teleports: 0,
        }
    }
}

/// Hints and the count of teleports change no result.
impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        // The translations of an entity that has not been aligned are NaN.
        let places =
            |it: &Self| [it.translation, it.placed].map(|it| it.to_array().map(f32::to_bits));
        let others = |it: &Self| {
            (it.anchor, it.sink_depth, it.step_lag, it.remembered_heights, it.top, it.footing)
        };
        self.has_same_inputs(other)
            && places(self) == places(other)
            && others(self) == others(other)
    }
}

/// A summary of an entity's settings, which is made when they change.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// The percentage, as a fraction.
    pub fraction: f32,
    pub step_height: f32,
    pub layers: u32,
    /// A bit for each option that is not at its default.
    pub bits: u32,
    /// Of all the settings but the `planet`, which is kept as an entity so that it can be mapped.
    pub settings_hash: u64,
    pub planet: Option<Entity>,
}

impl Options {
    pub fn are_of_same_settings(&self, other: &Self) -> bool {
        self.settings_hash == other.settings_hash && self.planet == other.planet
    }
}

/// Two facts about an entity's last alignment, packed into the three bytes that a contact would otherwise pad.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stamp([u8; 3]);

impl Stamp {
    /// `ground` is the fingerprint of all the ground, of which it keeps 23 bits.
    #[inline(always)]
    pub fn new(ground: u64, is_easing: bool) -> Self {
        let [first, second, third, ..] = ground.to_le_bytes();
        Self([first & !1 | u8::from(is_easing), second, third])
    }

    /// Whether the entity had yet to arrive at its pose.
    #[inline(always)]
    pub fn is_easing(self) -> bool {
        self.0[0] & 1 != 0
    }

    /// Whether the ground had this fingerprint.
    pub fn is_of(self, ground: u64) -> bool {
        self.0 == Self::new(ground, self.is_easing()).0
    }
}

/// What an entity stood on when it last had ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Footing {
    /// It has never had any. Its first alignment is not eased.
    NotYet,
    /// Its pose came from the surface of its contact alone.
    OneSurface,
    /// Some of its rays may have met other surfaces.
    Several,
}

/// A direction in six bytes, to within 0.002°, or none. A `Vec3` would make every entity eight bytes larger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PackedDirection([i16; 3]);

impl PackedDirection {
    pub fn new(direction: Vec3) -> Self {
        Self((direction.normalize() * f32::from(i16::MAX)).round().as_i16vec3().into())
    }

    pub fn get(self) -> Option<Vec3> {
        Vec3::from(self.0.map(f32::from)).try_normalize()
    }
}

/// An entity's point of contact, in the space of that contact's surface, or of the world if it has had none.
///
/// So when an entity and its ground move alike nothing has happened, and centimetres count however far
/// the ground is from the world's origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Anchor {
    /// The point and the normal of its contact.
    pub point: Vec3,
    pub normal: Vec3,
    /// That point in the space of the entity's parent, or of the world if it has none.
    pub point_in_parent: Vec3,
    /// The surface's rotation in the space of the entity's parent, or zero if that is not known. A `Quat`
    /// would pad the contact.
    pub surface_rotation: [f32; 4],
}

/// The heights that an entity goes back to if ground is added there, as when a chunk streams in.
///
/// Each is in world units above the ground that the entity is on, or is [`NONE`](Self::NONE).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RememberedHeights {
    /// Where the game put the entity.
    pub placed: f32,
    /// Where the entity stood when its ground was taken away.
    pub stood: f32,
}

impl RememberedHeights {
    pub const NONE: f32 = f32::INFINITY;

    pub fn iter(self) -> impl Iterator<Item = f32> {
        [self.placed, self.stood].into_iter().filter(|height| height.is_finite())
    }
}

impl Default for RememberedHeights {
    fn default() -> Self {
        Self { placed: Self::NONE, stood: Self::NONE }
    }
}
