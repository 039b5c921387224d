//! What a drape was last made from, and whether to make it again.

use bevy::{math::DAffine3, prelude::*};

use super::surroundings::Surroundings;
use crate::drape::component::Drape;
use crate::host::{Conditions, Due, Placed};

/// On a drape that has been made, or has failed. The result lives as long as this does.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(in crate::drape) struct Draped {
    pub inputs: Inputs,
    pub result: Handle<Mesh>,
    /// `None` unless it has a source and a place, and is small enough.
    pub surroundings: Option<Surroundings>,
    /// `Some` while it has too many triangles.
    pub refusals: Option<Refusals>,
}

/// All that a result depends on, beside the contents of its source and the ground.
#[derive(Clone, PartialEq)]
pub(super) struct Inputs {
    settings: Drape,
    place: Option<(DAffine3, Conditions)>,
}

/// To find that a drape is too large can take seconds. So one that keeps moving, or whose ground keeps changing,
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
    /// It is out of date, but was too large a moment ago.
    Wait,
}

impl Inputs {
    pub fn new(settings: &Drape, placed: Option<&Placed>) -> Self {
        let place = placed.map(|Placed { place, host }| {
            (place.affine, host.conditions_at(place.affine.translation))
        });
        Self { settings: settings.clone(), place }
    }

    /// The volume that its transform gives to a unit cube.
    fn size(&self) -> f64 {
        self.place.map_or(0.0, |(place, _)| place.matrix3.determinant().abs())
    }
}

impl Draped {
    /// What to do in this `run` with a drape that is due, and has these `inputs` now.
    pub fn judge(&self, inputs: &Inputs, due: &Due, run: u64) -> Verdict {
        /// A drape that has shrunk to this share of its size was most likely shrunk to mend it.
        const SHRUNK: f64 = 0.9;

        let is_edited = due.has_new_mesh || inputs.settings != self.inputs.settings;
        let has_changed = due.has_new_ground || inputs.place != self.inputs.place;
        match self.refusals {
            _ if is_edited => Verdict::Make,
            None if has_changed => Verdict::MakeUnlessCarried,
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
