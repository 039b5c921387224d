//! Gathering the rows of a batch that are awake.

use bevy::ecs::query::QueryFilter;

use super::packet::{Components, GatheredBatch, Neighbourhood};
use crate::align::ecs::{HierarchyCache, Rows, Run};
use crate::align::vertical::Centre;
use crate::align::wake::{AwakeBatch, AwakePacket, Cause, Surroundings};
use crate::{
    ground::{BATCH, SurfaceFrames},
    settings::AlignUp,
    simd::*,
};

/// Gathers each packet of a `batch` of rows. `surfaces` has those of the last contacts of each packet.
pub(crate) fn gather_rows<'a, 'b: 'a>(
    rows: &'a Rows,
    batch: &'a AwakeBatch,
    surfaces: &'a [SurfaceFrames<'a>],
    run: Run,
    around: &Surroundings,
    hierarchy: &mut HierarchyCache<'b, impl QueryFilter>,
    gathered: &mut GatheredBatch<'a>,
) {
    let ground = hierarchy.ground;
    for (index, awake) in batch.packets().iter().enumerate() {
        let places = &awake.rows;
        if let Some(first) = places.first_of_run() {
            // In a crowd, these rows come next.
            rows.prefetch_others(first + BATCH);
        }
        let contacts = places.get(rows.contacts.values);
        let mut is_reset = Mask::NONE;
        let mut was_restored = Mask::NONE;
        if !batch.only_moved {
            let ticks = places.copied(rows.contacts.ticks);
            is_reset = Mask::from_fn(|lane| awake.causes[lane] >= Cause::Reset);
            was_restored = Mask::from_fn(|lane| run.is_new(ticks[lane]));
        }
        let moved = &ground.changes.moved;
        let mut ground_may_have_moved = is_reset | was_restored;
        if !moved.is_empty() {
            ground_may_have_moved |=
                Mask::from_fn(|lane| moved.contains_key(&contacts[lane].surface));
        }
        let parents = (!batch.parents.is_empty()).then(|| padded(batch.parents_of(index)));
        let components = Components {
            lanes: places.lanes,
            is_reset,
            ground_may_have_moved: if parents.is_some() {
                Mask::ALL
            } else {
                ground_may_have_moved
            },
            was_restored,
            run,
            settings: places.get(rows.settings),
            transforms: places.get(rows.transforms.values),
            rests: places.get(rows.rests.values),
            contacts,
            surfaces: &surfaces[index],
            caches: (!rows.caches.values.is_empty()).then(|| places.get(rows.caches.values)),
            models: (!rows.models.is_empty()).then(|| places.get(rows.models)),
            parents,
        };
        gathered.add(&components, ground, &mut AroundRows { rows, awake, run, around, hierarchy });
    }
}

/// The world around the rows of one packet.
struct AroundRows<'a, 'b, 'c, F: QueryFilter + 'static> {
    rows: &'a Rows<'c>,
    awake: &'a AwakePacket,
    run: Run,
    around: &'a Surroundings,
    hierarchy: &'a mut HierarchyCache<'b, F>,
}

impl<F: QueryFilter> Neighbourhood for AroundRows<'_, '_, '_, F> {
    fn centre(&mut self, up: AlignUp) -> Option<Centre> {
        self.hierarchy.centre(up).ok().flatten()
    }

    fn is_disturbed(&mut self, lane: usize) -> bool {
        let row = self.awake.rows.row_of[lane];
        self.awake.causes[lane] != Cause::Touched
            || self.around.disturb(self.rows, row, self.run, self.hierarchy)
    }
}
