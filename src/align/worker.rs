//! Collecting awake entities into batches, and taking each batch through the stages.

use bevy::prelude::*;

use super::{
    ancestry::{Ancestry, Hidden},
    events::Report,
    gather,
    pipeline::Pipeline,
    rows::Rows,
    wake::{self, Awake, Cause, Run},
    write,
};
use crate::{
    ground::{BATCH, Batch, DirtyRegions, Packs},
    lanes::LANES,
    prefetch::prefetch,
};

/// One task's share of a pass.
pub(super) struct Worker<'a> {
    run: Run,
    ancestry: Ancestry<'a>,
    pub pipeline: Pipeline<'a>,
    report: Report,
}

impl<'a> Worker<'a> {
    pub fn new(ancestry: Ancestry<'a>, run: Run) -> Self {
        let pipeline = Pipeline::new(ancestry.ground, run.seconds);
        Self { run, ancestry, pipeline, report: default() }
    }

    /// Aligns those of the rows that are awake.
    pub fn align_awake(mut self, mut rows: Rows, dirty: &DirtyRegions) -> Report {
        let (mut batch, count) = (Batch::new(), rows.entities.len());
        for block in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            if dirty.is_empty()
                && wake::all_sleep(&rows, block.clone(), self.run, &mut self.ancestry)
            {
                rows.sleeps[block].iter_mut().for_each(|sleep| sleep.sleep_through(self.run));
                continue;
            }
            let all_moved = wake::all_moved(&rows, block.clone(), self.run);
            for row in block {
                let cause = match all_moved {
                    true => Ok(Some(Cause::Moved)),
                    false => wake::cause(&rows, row, self.run, &mut self.ancestry, dirty),
                };
                match cause {
                    Ok(None) => rows.sleeps[row].sleep_through(self.run),
                    Err(Hidden) => self.report.deferred.push(rows.entities[row]),
                    Ok(Some(cause)) => {
                        // There are more columns than the processor follows by itself.
                        prefetch::<2, _>(&rows.contacts.values[row]);
                        prefetch::<1, _>(&rows.transforms.values[row]);
                        prefetch::<1, _>(&rows.rests.values[row]);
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
        let Self { run, ancestry, pipeline, report } = self;
        report.awake += batch.len();
        let mut parents = Batch::new();
        batch.retain(|&mut awake| {
            let admitted = gather::admit(rows, awake, *run, ancestry, &mut parents);
            admitted.map_err(|fault| write::fail(rows, awake.row, fault, *run, report)).is_ok()
        });
        {
            let mut inputs = Packs::new();
            gather::gather(rows, batch, &parents, ancestry, &mut inputs);
            pipeline.run(&inputs);
        }
        for (pack, awake) in batch.chunks(LANES).enumerate() {
            write::write(rows, awake, pipeline.results(pack), *run, report);
        }
        batch.clear();
    }

    pub fn finish(self) -> Report {
        Report { rays: self.pipeline.ground.rays, ..self.report }
    }
}
