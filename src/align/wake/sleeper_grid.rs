//! Finding the sleepers near changed ground without reading all the others.

use bevy::{math::Vec3Swizzles, prelude::*};

use super::dirty_ground::RayBounds;
use crate::align::ecs::{Access, HierarchyCache, Run, Sleep, Table};
use crate::ground::{DirtyRegions, Grid, Ground};

/// Where the sleepers whose rays run along Y are. Each has the flag [`Sleep::IN_GRID`], until it wakes.
///
/// It is built only once the ground has gone on changing, as a lift does, so one edit never pays for it.
#[derive(Default)]
pub(crate) struct SleeperGrid {
    grid: Option<Grid>,
    entities: Vec<Entity>,
    /// The tests of single sleepers since it was built.
    pub tested: usize,
}

impl SleeperGrid {
    /// Takes the flag from each sleeper that is near `dirty` ground. Returns whether the flags can be trusted.
    pub fn unflag_near(
        &mut self,
        dirty: &DirtyRegions,
        access: &mut Access,
        ground: &Ground,
        run: Run,
    ) -> bool {
        /// So many tests of each entity cost a few times what the grid does.
        const TESTS_EACH: usize = 4;

        if dirty.is_empty() {
            return false;
        }
        if self.tested > TESTS_EACH * access.p1().0.count() {
            *self = Self::build(access, ground, run);
        }
        let (Some(grid), (mut aligned, _)) = (&self.grid, access.p1()) else { return false };
        let mut near = Vec::new();
        for region in dirty.iter() {
            let rect = Rect { min: region.min.xz(), max: region.max.xz() };
            grid.cells_at(rect).visit_all(|item| near.push(self.entities[item as usize]));
            if near.len() > self.entities.len() / 2 {
                *self = Self::default();
                return false;
            }
        }
        for entity in near {
            aligned
                .get_mut(entity)
                .into_iter()
                .for_each(|mut it| it.sleep.set(Sleep::IN_GRID, false));
        }
        true
    }

    fn build(access: &mut Access, ground: &Ground, run: Run) -> Self {
        let ((mut aligned, ancestors), mut entities, mut rects) =
            (access.p1(), Vec::new(), Vec::new());
        let Ok(tables) = aligned.contiguous_iter_mut() else { return Self::default() };
        let mut hierarchy = HierarchyCache::new(&ancestors, ground);
        for mut table in tables.map(Table::new) {
            let rows = table.rows();
            for row in 0..rows.entities.len() {
                let is_still = !run.is_new(rows.transforms.ticks[row]);
                let bounds = is_still.then(|| RayBounds::of(&rows, row, &mut hierarchy)).flatten();
                let rect = bounds
                    .and_then(|it| it.segment().footprint())
                    .filter(|it| it.size().is_finite());
                rows.sleeps[row].set(Sleep::IN_GRID, rect.is_some());
                entities.extend(rect.map(|_| rows.entities[row]));
                rects.extend(rect);
            }
        }
        let extent = rects.iter().fold(Rect::EMPTY, |all, it| all.union(*it));
        Self { grid: Grid::new(extent, (0..).zip(rects), 0.25, 2), entities, tested: 0 }
    }
}
