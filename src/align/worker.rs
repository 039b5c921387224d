//! Collecting awake entities into batches, and taking each batch through the stages.

use bevy::prelude::*;

use super::{
    ancestry::{Ancestry, Hidden},
    events::Report,
    gather, pipeline,
    probe::Probes,
    raycast::Raycaster,
    rows::Rows,
    wake::{self, Cause, Run},
    write,
};
use crate::{
    ground::{BATCH, Batch, DirtyRegions},
    prefetch::prefetch,
};

/// One task's share of a pass.
pub(super) struct Worker<'a> {
    run: Run,
    ancestry: Ancestry<'a>,
    pub raycaster: Raycaster<'a>,
    probes: Probes,
    report: Report,
}

impl<'a> Worker<'a> {
    pub fn new(ancestry: Ancestry<'a>, run: Run) -> Self {
        let raycaster = Raycaster::new(ancestry.ground, &|_| true);
        Self { run, ancestry, raycaster, probes: default(), report: default() }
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
                    false => wake::cause(&mut rows, row, self.run, &mut self.ancestry, dirty),
                };
                match cause {
                    Ok(None) => rows.sleeps[row].sleep_through(self.run),
                    Err(Hidden) => self.report.deferred.push(rows.entities[row]),
                    Ok(Some(cause)) => {
                        // There are more columns than the processor follows by itself.
                        prefetch::<2, _>(&rows.settings[row]);
                        prefetch::<2, _>(&rows.contacts.values[row]);
                        prefetch::<1, _>(&rows.transforms.values[row]);
                        prefetch::<1, _>(&rows.rests.values[row]);
                        batch.push((row, cause));
                        if batch.is_full() {
                            self.align(&mut rows, &batch);
                            batch.clear();
                        }
                    }
                }
            }
        }
        self.align(&mut rows, &batch);
        self.report.missing = wake::count_missing(rows.sleeps, self.run);
        self.finish()
    }

    /// Aligns a batch of rows, which are in order.
    #[inline(never)]
    pub fn align(&mut self, rows: &mut Rows, batch: &[(usize, Cause)]) {
        let (mut faults, mut planes, mut poses) = (Batch::new(), Batch::new(), Batch::new());
        {
            let (mut parents, mut inputs) = (Batch::new(), Batch::new());
            gather::gather(rows, batch, &mut self.ancestry, &mut parents, &mut inputs, &mut faults);
            pipeline::run(
                &mut inputs,
                &mut self.raycaster,
                self.run.seconds,
                &mut self.probes,
                &mut planes,
                &mut poses,
            );
        }
        write::write(rows, batch, &faults, &planes, &poses, self.run, &mut self.report);
    }

    pub fn finish(self) -> Report {
        Report { rays: self.raycaster.rays, ..self.report }
    }
}
