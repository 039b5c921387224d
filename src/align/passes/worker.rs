//! Collecting awake entities into batches, and taking each batch through the stages.

use bevy::prelude::*;

use crate::{
    align::{
        ecs::{Hidden, HierarchyCache, Report, Rows},
        gather::{self, Input},
        pipeline::Pipeline,
        wake::{self, Awake, Cause, Run},
        write,
    },
    ground::{BATCH, Batch, DirtyRegions, PACKETS},
    simd::*,
};

/// One task's share of a pass.
pub(crate) struct Worker<'a> {
    run: Run,
    hierarchy: HierarchyCache<'a>,
    pub pipeline: Pipeline<'a>,
    report: Report,
}

impl<'a> Worker<'a> {
    pub fn new(hierarchy: HierarchyCache<'a>, run: Run) -> Self {
        let pipeline = Pipeline::new(hierarchy.ground, run.seconds);
        Self { run, hierarchy, pipeline, report: default() }
    }

    /// Aligns those of the rows that are awake.
    pub fn align_awake(mut self, mut rows: Rows, dirty: &DirtyRegions) -> Report {
        let (mut batch, count) = (Batch::new(), rows.entities.len());
        for block in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            if dirty.is_empty()
                && wake::all_sleep(&rows, block.clone(), self.run, &mut self.hierarchy)
            {
                rows.sleeps[block].iter_mut().for_each(|sleep| sleep.sleep_through(self.run));
                continue;
            }
            if wake::all_moved(&rows, block.clone(), self.run, &mut self.hierarchy) {
                self.align(&mut rows, &mut batch);
                batch.extend(block.map(|row| Awake { row, cause: Cause::Moved }));
                self.align(&mut rows, &mut batch);
                continue;
            }
            for row in block {
                match wake::cause(&rows, row, self.run, &mut self.hierarchy, dirty) {
                    Ok(None) => rows.sleeps[row].sleep_through(self.run),
                    Err(Hidden) => self.report.deferred.push(rows.entities[row]),
                    Ok(Some(cause)) => {
                        rows.prefetch(row);
                        batch.push(Awake { row, cause });
                        if batch.is_full() {
                            self.align(&mut rows, &mut batch);
                        }
                    }
                }
            }
        }
        self.align(&mut rows, &mut batch);
        self.report.missing = wake::count_missing(rows.sleeps, self.run);
        self.finish()
    }

    /// Aligns a batch of rows, and empties it.
    #[inline(never)]
    pub fn align(&mut self, rows: &mut Rows, batch: &mut Batch<Awake>) {
        if batch.is_empty() {
            return;
        }
        let Self { run, hierarchy, pipeline, report } = self;
        report.awake += batch.len();
        let mut parents = Batch::new();
        if !gather::all_are_ready(rows, batch, *run) {
            batch.retain(|&mut awake| {
                let admitted = gather::admit(rows, awake, *run, hierarchy, &mut parents);
                admitted.map_err(|fault| write::fail(rows, awake.row, fault, *run, report)).is_ok()
            });
        }
        let inputs = &mut [Input::EMPTY; PACKETS][..batch.len().div_ceil(LANES)];
        gather::gather(rows, batch, &parents, hierarchy, inputs);
        pipeline.run(inputs);
        for (packet, awake) in batch.chunks(LANES).enumerate() {
            // In a crowd, these rows come next.
            awake.iter().for_each(|it| rows.prefetch(it.row + BATCH));
            write::write(rows, awake, pipeline.results(packet), *run, report);
        }
        batch.clear();
    }

    pub fn finish(self) -> Report {
        Report { rays: self.pipeline.ground.ray_count, ..self.report }
    }
}
