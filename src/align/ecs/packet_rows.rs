//! Which rows the entities of a packet are in.

use bevy::ecs::change_detection::Tick;

use super::rows::Column;
use crate::simd::*;

/// In a crowd the eight rows follow one another. A loop over them then needs no index and no bounds check.
pub(crate) struct PacketRows {
    /// In rising order. A lane that has no entity repeats the first row.
    pub row_of: [usize; LANES],
    /// The lanes that hold an entity.
    pub lanes: Mask,
}

impl PacketRows {
    /// The first row, if there are eight entities and their rows follow one another.
    #[inline(always)]
    pub fn first_of_run(&self) -> Option<usize> {
        let first = self.row_of[0];
        (self.lanes == Mask::ALL && self.row_of[LANES - 1] == first + LANES - 1).then_some(first)
    }

    /// The element of a column for every lane.
    #[inline(always)]
    pub fn get<'a, T>(&self, column: &'a [T]) -> [&'a T; LANES] {
        match self.first_of_run().and_then(|first| column[first..].first_chunk::<LANES>()) {
            Some(run) => run.each_ref(),
            None => each(|lane| &column[self.row_of[lane]]),
        }
    }

    /// As [`get`](Self::get), for small elements.
    #[inline(always)]
    pub fn copied<T: Copy>(&self, column: &[T]) -> [T; LANES] {
        match self.first_of_run().and_then(|first| column[first..].first_chunk::<LANES>()) {
            Some(run) => *run,
            None => each(|lane| column[self.row_of[lane]]),
        }
    }

    /// Calls `write` with the number, the component and the change tick of each of some `lanes`.
    #[inline(always)]
    pub fn for_each<T>(
        &self,
        column: &mut Column<T>,
        lanes: Mask,
        mut write: impl FnMut(usize, &mut T, &mut Tick),
    ) {
        if let Some(first) = self.first_of_run().filter(|_| lanes == Mask::ALL) {
            let values = &mut column.values[first..][..LANES];
            let ticks = &mut column.ticks[first..][..LANES];
            each(
                #[inline(always)]
                |lane| write(lane, &mut values[lane], &mut ticks[lane]),
            );
        } else {
            for lane in lanes {
                let row = self.row_of[lane];
                write(lane, &mut column.values[row], &mut column.ticks[row]);
            }
        }
    }
}
