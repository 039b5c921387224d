//! What a drape was last made from, and whether to make it again.

use bevy::{math::DAffine3, prelude::*};
use smallvec::SmallVec;

use super::{piece::Piece, recipe::Recipe};
use crate::drape::path::Walks;
use crate::host::{Conditions, Due, Placed};

/// On a drape that has been made, or has failed.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Draped {
    pub(super) inputs: Inputs,
    /// Empty unless it has a source and a place, and is small enough.
    pub(super) pieces: SmallVec<[Piece; 1]>,
    /// `Some` for a path that has pieces.
    pub(super) walks: Option<Box<Walks>>,
    /// `Some` while it has too many triangles.
    pub(super) refusals: Option<Refusals>,
}

/// All that a result depends on, beside the contents of its sources and the ground.
pub(super) struct Inputs {
    pub recipe: Recipe,
    place: Option<(DAffine3, Conditions)>,
}

/// To find that a drape is too large can take a second. So one that keeps moving, or whose ground keeps changing,
/// is tried again ever more seldom.
#[derive(Clone, Copy)]
pub(super) struct Refusals {
    count: u32,
    /// The first run in which it may be tried again.
    not_before: u64,
    /// Whether a change is waiting for that run.
    pub has_change: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Keep,
    /// Its settings or its source are new.
    Make,
    /// It is made again, unless it has only been taken along with its ground.
    MakeUnlessCarried,
    /// It is where it was, and the pieces whose ground has changed are made again.
    Mend,
    /// It is out of date, but was too large a moment ago.
    Wait,
}

impl Inputs {
    pub fn new(recipe: Recipe) -> Self {
        Self { recipe, place: None }
    }

    pub fn set_place(&mut self, placed: Option<&Placed>) {
        self.place = placed.map(|Placed { place, host }| {
            (place.affine, host.conditions_at(place.affine.translation))
        });
    }

    /// The volume that its transform gives to a unit cube.
    fn size(&self) -> f64 {
        self.place.map_or(0.0, |(place, _)| place.matrix3.determinant().abs())
    }
}

impl Draped {
    /// The up that it was made for, in the entity's space.
    #[cfg(feature = "gizmos")]
    pub fn up(&self) -> Option<Vec3> {
        Some(self.pieces.first()?.to_entity.y_axis)
    }

    /// For a path: the ground along its middle, in the entity's space.
    #[cfg(feature = "gizmos")]
    pub fn trail(&self) -> impl Iterator<Item = Vec3> {
        self.pieces.iter().flat_map(|piece| piece.trail.iter().copied())
    }

    /// What to do in this `run` with a drape that is due, and has these `inputs` now.
    pub(super) fn judge(&self, inputs: &Inputs, due: &Due, run: u64) -> Verdict {
        /// A drape that has shrunk to this share of its size was most likely shrunk to mend it.
        const SHRUNK: f64 = 0.9;

        let is_edited = due.has_new_mesh || inputs.recipe != self.inputs.recipe;
        let has_moved = inputs.place != self.inputs.place;
        let has_changed = due.has_new_ground || has_moved;
        match self.refusals {
            _ if is_edited => Verdict::Make,
            None if has_moved => Verdict::MakeUnlessCarried,
            None if has_changed => Verdict::Mend,
            Some(_) if inputs.size() < SHRUNK * self.inputs.size() => Verdict::Make,
            Some(refusals) if has_changed || refusals.has_change => {
                if run < refusals.not_before {
                    Verdict::Wait
                } else {
                    Verdict::Make
                }
            }
            _ => Verdict::Keep,
        }
    }
}

impl Refusals {
    /// Adds one in this `run` to the `earlier`.
    pub fn after(earlier: Option<Self>, run: u64) -> Self {
        /// Runs to wait after the second refusal, which is about a second. Each further one doubles it.
        const FIRST_WAIT: u64 = 64;

        let count = earlier.map_or(0, |earlier| earlier.count) + 1;
        let wait = match count.checked_sub(2) {
            None => 0,
            Some(doublings) => FIRST_WAIT.saturating_mul(2u64.saturating_pow(doublings)),
        };
        Self { count, not_before: run.saturating_add(wait), has_change: false }
    }
}

#[test]
fn each_refusal_after_the_first_doubles_the_wait() {
    let mut refusals = None;
    for not_before in [10, 74, 138, 266] {
        let next = Refusals::after(refusals, 10);
        assert_eq!(next.not_before, not_before);
        refusals = Some(next);
    }
}
