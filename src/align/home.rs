//! The heights that an entity goes back to when ground is added there.

use super::{input::Input, support::Plane};

/// Where the game put it, and where it stood when its ground was taken away.
///
/// They are world units above the level that it is on, and infinite if it has no such memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Homes {
    put: f32,
    stood: f32,
}

const NONE: f32 = f32::INFINITY;

impl Default for Homes {
    fn default() -> Self {
        Self { put: NONE, stood: NONE }
    }
}

impl Homes {
    pub fn heights(self) -> impl Iterator<Item = f32> {
        [self.put, self.stood].into_iter().filter(|height| height.is_finite())
    }

    /// The memory after an alignment that found this `plane`, and changed level by `rise` for it.
    #[inline(always)]
    pub fn after(input: &Input, plane: Option<&Plane>, rise: f32) -> Self {
        let (mut homes, step) = (input.last.memory.homes, input.settings.step_height);
        if plane.is_some() && rise.abs() <= step && homes.put == NONE && homes.stood == NONE {
            return homes;
        }
        if input.was_moved() {
            homes = Self { put: 0.0, stood: NONE };
        } else if input.last.is_hit()
            && homes.stood == NONE
            && plane.is_none_or(|plane| plane.surface != input.last.plane().surface)
        {
            homes.stood = 0.0;
        }
        let Self { put, stood } = Self { put: homes.put - rise, stood: homes.stood - rise };
        let is_there = |height: f32| plane.is_some() && height.abs() <= step;
        match (is_there(put), is_there(stood)) {
            (true, _) => Self::default(),
            (_, true) => Self { put, stood: NONE },
            _ => Self { put, stood },
        }
    }
}
