//! The heights that an entity goes back to when ground is added there.

use crate::{
    align::{gather::Input, state::Uses, support::GroundPlane},
    simd::*,
};

/// Where the game put it, and where it stood when its ground was taken away.
///
/// They are world units above the level that it is on, and infinite if it has no such memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RememberedHeights {
    put: f32,
    stood: f32,
}

const NONE: f32 = f32::INFINITY;

impl Default for RememberedHeights {
    fn default() -> Self {
        Self::NONE
    }
}

impl RememberedHeights {
    pub const NONE: Self = Self { put: NONE, stood: NONE };

    pub fn heights(self) -> impl Iterator<Item = f32> {
        [self.put, self.stood].into_iter().filter(|height| height.is_finite())
    }

    /// The memories after an alignment that found this `plane`, and changed level by `rise` for it.
    #[inline(always)]
    pub fn after(input: &Input, plane: &GroundPlane, rise: &f32x8) -> [Self; LANES] {
        let nearest = input
            .last::<f32x8>(|it| it.state.remembered_heights.put)
            .fast_min(input.last(|it| it.state.remembered_heights.stood));
        let is_at_home = plane.found & rise.abs().simd_le(input.step) & nearest.simd_eq(NONE);
        let mut remembered_heights = [Self::NONE; LANES];
        remembered_heights.set_each(
            input.uses(Uses::Snap) & !input.uses(Uses::Floor) & !is_at_home,
            |lane| {
                Self::away(
                    input,
                    lane,
                    plane,
                    if plane.found.test(lane) { rise.at(lane) } else { 0.0 },
                )
            },
        );
        remembered_heights
    }

    #[inline(always)]
    fn away(input: &Input, lane: usize, plane: &GroundPlane, rise: f32) -> Self {
        let (last, step, found) =
            (input.own.last[lane], input.step.at(lane), plane.found.test(lane));
        let mut remembered_heights = last.state.remembered_heights;
        if input.was_moved.test(lane) {
            remembered_heights = Self { put: 0.0, stood: NONE };
        } else if last.is_hit()
            && remembered_heights.stood == NONE
            && !(found && plane.surface[lane] == last.surface)
        {
            remembered_heights.stood = 0.0;
        }
        let Self { put, stood } =
            Self { put: remembered_heights.put - rise, stood: remembered_heights.stood - rise };
        let is_there = |height: f32| found && height.abs() <= step;
        match (is_there(put), is_there(stood)) {
            (true, _) => Self::NONE,
            (_, true) => Self { put, stood: NONE },
            _ => Self { put, stood },
        }
    }
}
