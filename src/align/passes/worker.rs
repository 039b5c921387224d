//! Collecting awake entities into batches, and taking each batch through the stages.

use core::ops::Range;

use bevy::{ecs::query::QueryFilter, prelude::*};

use super::validation::{LastSettings, validate};
use crate::align::ecs::{HierarchyCache, Report, Rows, Run, Sleep};
use crate::align::gather::{GatheredBatch, PacketStorage};
use crate::align::wake::{Awake, AwakeBatch, Cause, Surroundings, Verdict};
use crate::align::{gather, pipeline::Pipeline, probe::Hints, wake, write, write::Writer};
use crate::ground::{BATCH, Ground, Packets, SurfaceFrames};
use crate::simd::each;
use crate::world::hierarchy::Hierarchy;

/// One task's share of a pass.
pub(crate) struct Worker<'a, F: QueryFilter + 'static> {
    run: Run,
    around: &'a Surroundings,
    hierarchy: HierarchyCache<'a, F>,
    pub pipeline: Pipeline<'a>,
    last_settings: LastSettings,
    storage: Vec<PacketStorage>,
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
        let hints = if run.takes_shortcuts { Hints::ForTravellers } else { Hints::Never };
        Self {
            run,
            around,
            hierarchy: HierarchyCache::new(hierarchy, ground),
            pipeline: Pipeline::new(ground, run.seconds, hints),
            last_settings: default(),
            storage: Vec::new(),
            report: default(),
            defers: false,
        }
    }

    /// Aligns the rows that are awake.
    pub fn align_awake(mut self, mut rows: Rows) -> Report {
        let mut batch = AwakeBatch::default();
        let count = rows.entities.len();
        let run = self.run;
        for block in (0..count).step_by(BATCH).map(|first| first..count.min(first + BATCH)) {
            if wake::all_sleep(&rows, block.clone(), run, &mut self.hierarchy, self.around) {
                rows.sleeps[block].iter_mut().for_each(|sleep| sleep.sleep_through(run));
            } else if wake::all_moved(&rows, block.clone(), run) {
                self.align(&mut rows, &mut batch);
                batch.fill(block);
                self.align(&mut rows, &mut batch);
            } else {
                self.judge_each(&mut rows, block, &mut batch);
            }
        }
        self.align(&mut rows, &mut batch);
        let is_missing =
            |sleep: &Sleep| u32::from(sleep.was_seen_in(run) & sleep.has_any(Sleep::NO_GROUND));
        self.report.missing = rows.sleeps.iter().map(is_missing).sum::<u32>() as usize;
        self.finish()
    }

    /// Aligns one row that is known to be awake, in a batch of its own.
    pub fn align_one(&mut self, rows: &mut Rows, awake: Awake) {
        let mut batch = AwakeBatch::default();
        self.admit(rows, awake, &mut batch);
        self.align(rows, &mut batch);
    }

    /// Adds the rows of a block that are awake to the `batch`, which is aligned whenever it is full.
    fn judge_each(&mut self, rows: &mut Rows, block: Range<usize>, batch: &mut AwakeBatch) {
        let (run, around) = (self.run, self.around);
        let are_plain_children =
            !rows.parents.is_empty() && wake::none_edited(rows, block.clone(), run);
        // Neighbours in a table mostly move or sleep alike, and a wrong guess only costs a lookup.
        let mut last_awake = block.start.wrapping_sub(1);
        for row in block {
            let follows_awake = last_awake.wrapping_add(1) == row;
            if are_plain_children
                && follows_awake
                && wake::take_moved_parent(rows, row, &self.hierarchy, around, &mut batch.parents)
            {
                batch.push(Awake { row, cause: Cause::Touched });
                last_awake = row;
            } else if let Some(cause) = self.judge(rows, row) {
                if !follows_awake {
                    rows.prefetch(row);
                }
                self.admit(rows, Awake { row, cause }, batch);
                last_awake = row;
            }
            if batch.is_full() {
                self.align(rows, batch);
            }
        }
    }

    /// Why a row is awake. If it is not, this does all that there is to do for it.
    #[inline(always)]
    fn judge(&mut self, rows: &mut Rows, row: usize) -> Option<Cause> {
        let verdict = wake::judge(rows, row, self.run, &mut self.hierarchy, self.around);
        if self.defers && matches!(verdict, Verdict::AncestorNotFound(_)) {
            self.report.deferred.push(rows.entities[row]);
        } else if matches!(verdict, Verdict::MovedWithGround) {
            write::move_contact(rows.row(row), self.hierarchy.ground, self.run);
        } else if let Some(cause) = verdict.cause() {
            return Some(cause);
        } else {
            self.report.tested += usize::from(self.defers && matches!(verdict, Verdict::Tested));
            rows.sleeps[row].sleep_through(self.run);
        }
        None
    }

    /// Adds a row to the `batch` if it passes validation, and otherwise reports its fault.
    #[inline(always)]
    fn admit(&mut self, rows: &mut Rows, awake: Awake, batch: &mut AwakeBatch) {
        let Self { run, hierarchy, last_settings, report, .. } = self;
        match validate(rows, awake, *run, hierarchy, last_settings, &mut batch.parents, report) {
            Ok(()) => batch.push(awake),
            Err(fault) => {
                report.awake += 1;
                write::write_fault(rows.row(awake.row), fault, *run, report);
            }
        }
    }

    /// Takes a batch through the stages, and empties it.
    fn align(&mut self, rows: &mut Rows, batch: &mut AwakeBatch) {
        if batch.len() == 0 {
            return;
        }
        let &mut Self { run, around, ref mut hierarchy, ref mut pipeline, ref mut report, .. } =
            self;
        let ground = hierarchy.ground;
        report.awake += batch.len();
        let mut surfaces = Packets::new();
        for (index, packet) in batch.packets().iter().enumerate() {
            let contacts = packet.rows.get(rows.contacts.values);
            surfaces.push(SurfaceFrames::NONE);
            surfaces[index].fill(ground, each(|lane| contacts[lane].surface));
            wake::drop_stale_triangles(rows, &packet.rows, batch.only_moved, around, ground, run);
        }
        {
            let mut gathered = GatheredBatch::new(&mut self.storage);
            gather::gather_rows(rows, batch, &surfaces, run, around, hierarchy, &mut gathered);
            pipeline.run(&gathered.packets());
        }
        let mut writer = Writer::new(ground, around.dirty.is_empty(), run, report);
        for (index, (packet, surfaces)) in batch.packets().iter().zip(&mut surfaces).enumerate() {
            if let Some(first) = packet.rows.first_of_run() {
                // In a crowd, these rows come next.
                rows.prefetch_contacts(first + BATCH);
            }
            let parents = batch.parents_of(index);
            writer.write_packet(rows, &packet.rows, parents, surfaces, pipeline.results(index));
        }
        batch.clear();
    }

    pub fn finish(self) -> Report {
        Report { rays: self.pipeline.raycaster.ray_count, ..self.report }
    }
}
