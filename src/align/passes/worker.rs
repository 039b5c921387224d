//! Collecting awake entities into batches, and taking each batch through the stages.

use bevy::{ecs::query::QueryFilter, prelude::*};

use super::validation::validate;
use crate::align::ecs::{HierarchyCache, Report, Rows, Run, Sleep};
use crate::align::wake::{Awake, Cause, Surroundings, Verdict};
use crate::align::{gather, wake, write};
use crate::align::{gather::Gathered, pipeline::Pipeline};
use crate::ground::{BATCH, Batch, Ground};
use crate::{
    simd::*,
    world::hierarchy::{Hierarchy, WorldTransform},
};

/// One task's share of a pass.
pub(crate) struct Worker<'a, F: QueryFilter + 'static> {
    run: Run,
    around: &'a Surroundings,
    hierarchy: HierarchyCache<'a, F>,
    pub pipeline: Pipeline<'a>,
    /// Empty between batches. It is kept for its memory.
    packets: Vec<Gathered<'a>>,
    report: Report,
    /// Whether the hierarchy leaves out aligned entities, so that those below one must wait for a later pass.
    pub defers: bool,
}

impl<'a, F: QueryFilter> Worker<'a, F> {
    pub fn new(
        hierarchy: &'a Hierarchy<F>,
        ground: &'a Ground,
        around: &'a Surroundings,
        run: Run,
    ) -> Self {
        let (hierarchy, pipeline) =
            (HierarchyCache::new(hierarchy, ground), Pipeline::new(ground, run.seconds));
        Self {
            run,
            around,
            hierarchy,
            pipeline,
            packets: Vec::new(),
            report: default(),
            defers: false,
        }
    }

    /// Aligns the rows that are awake.
    pub fn align_awake(mut self, mut rows: Rows) -> Report {
        let (mut batch, count, run, around) =
            (Batch::new(), rows.entities.len(), self.run, self.around);
        for block in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            if wake::all_sleep(&rows, block.clone(), run, &mut self.hierarchy, around) {
                rows.sleeps[block].iter_mut().for_each(|sleep| sleep.sleep_through(run));
                continue;
            }
            if wake::all_moved(&rows, block.clone(), run) {
                self.align(&mut rows, &mut batch);
                batch.extend(block.map(|row| Awake { row, cause: Cause::Touched }));
                self.align_valid(&mut rows, &mut batch, &[], true);
                continue;
            }
            for row in block {
                let verdict = wake::judge(&rows, row, run, &mut self.hierarchy, around);
                if self.defers && matches!(verdict, Verdict::AncestorNotFound(_)) {
                    self.report.deferred.push(rows.entities[row]);
                } else if matches!(verdict, Verdict::MovedWithGround) {
                    write::move_contact(rows.row(row), self.hierarchy.ground, run);
                } else if let Some(cause) = verdict.cause() {
                    if batch.last().is_none_or(|last: &Awake| last.row + 1 != row) {
                        rows.prefetch(row);
                    }
                    batch.push(Awake { row, cause });
                } else {
                    self.report.tested +=
                        usize::from(self.defers && matches!(verdict, Verdict::Tested));
                    rows.sleeps[row].sleep_through(run);
                }
                if batch.is_full() {
                    self.align(&mut rows, &mut batch);
                }
            }
        }
        self.align(&mut rows, &mut batch);
        let is_missing = |it: &Sleep| u32::from(it.was_seen_in(run) & it.has_any(Sleep::NO_GROUND));
        self.report.missing = rows.sleeps.iter().map(is_missing).sum::<u32>() as usize;
        self.finish()
    }

    /// Aligns a batch of rows, and empties it.
    pub fn align(&mut self, rows: &mut Rows, batch: &mut Batch<Awake>) {
        let (Self { run, hierarchy, report, .. }, mut parents) = (&mut *self, Batch::new());
        batch.retain(|&mut awake| {
            let valid = validate(rows, awake, *run, hierarchy, &mut parents, report);
            report.awake += usize::from(valid.is_err());
            valid
                .map_err(|fault| write::write_fault(rows.row(awake.row), fault, *run, report))
                .is_ok()
        });
        if !batch.is_empty() {
            self.align_valid(rows, batch, &parents, false);
        }
    }

    /// The same for rows that are known to be valid, with their `parents`. `only_moved` if `all_moved` holds.
    fn align_valid(
        &mut self,
        rows: &mut Rows,
        batch: &mut Batch<Awake>,
        parents: &[WorldTransform],
        only_moved: bool,
    ) {
        let Self { run, around, hierarchy, pipeline, report, .. } = self;
        report.awake += batch.len();
        let awake = batch.iter().map(|awake| awake.row);
        wake::drop_stale_triangles(rows, awake, around, hierarchy.ground, *run);
        let mut packets = core::mem::take(&mut self.packets);
        gather::gather_rows(
            (rows, batch, parents),
            (*run, around, only_moved),
            hierarchy,
            &mut packets,
        );
        pipeline.run(&packets);
        // Collecting nothing in place keeps the memory, and ends the packets' borrow of the rows.
        self.packets = packets.into_iter().map_while(|_| None).collect();
        for (index, awake) in batch.chunks(LANES).enumerate() {
            let packet = Awake::rows_of(awake);
            if let Some(first) = packet.first_of_run() {
                // In a crowd, these rows come next.
                rows.prefetch_run(first + BATCH);
            }
            write::write_packet(
                rows,
                packet,
                parents.get(index * LANES..).unwrap_or_default(),
                pipeline.results(index),
                hierarchy.ground,
                around.dirty.is_empty(),
                *run,
                report,
            );
        }
        batch.clear();
    }

    pub fn finish(self) -> Report {
        Report { rays: self.pipeline.raycaster.ray_count, ..self.report }
    }
}
