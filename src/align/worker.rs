//! Collecting awake entities into batches, and taking each batch through the stages.

use std::sync::Mutex;

use bevy::prelude::*;

use super::{
    AlignedItem,
    ancestry::{Ancestors, Ancestry, Hidden, Known},
    events::Report,
    gather::{self, Parents},
    pipeline,
    raycast::Raycaster,
    wake::{self, Cause, Run},
    write,
};
use crate::{
    ground::{BATCH, Batch, DirtyRegions, Filter, Ground, Surface},
    prefetch::prefetch,
};

/// What the workers of one pass share.
pub(super) struct Context<'a> {
    ground: &'a Ground,
    ancestors: &'a Ancestors<'a, 'a>,
    known: &'a Known,
    run: Run,
    report: &'a Mutex<Report>,
    /// Which surfaces that an aligned entity carries are ground. Default: all.
    pub filter: Filter<'a>,
    /// Whether to report the surfaces that were stood on. Default: `false`.
    pub lists_surfaces: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        ground: &'a Ground,
        ancestors: &'a Ancestors,
        known: &'a Known,
        run: Run,
        report: &'a Mutex<Report>,
    ) -> Self {
        let filter = &|_: &Surface| true;
        Self { ground, ancestors, known, run, report, filter, lists_surfaces: false }
    }
}

/// One task's share of a pass. When dropped, it finishes its last batch and hands in its report.
pub(super) struct Worker<'a, 'w, 's> {
    context: &'a Context<'a>,
    run: Run,
    ancestry: Ancestry<'a>,
    batch: Vec<(AlignedItem<'w, 's>, Cause)>,
    report: Report,
}

impl<'a, 'w, 's> Worker<'a, 'w, 's> {
    pub fn new(context: &'a Context) -> Self {
        let (batch, report) = default();
        let ancestry = Ancestry::new(context.ancestors, context.known, context.ground);
        Self { context, run: context.run, ancestry, batch, report }
    }

    /// Lets an entity sleep, or else puts it in the batch.
    #[inline(always)]
    pub fn visit(&mut self, mut item: AlignedItem<'w, 's>, dirty: &DirtyRegions) {
        match wake::cause(&item, self.run, &mut self.ancestry, dirty) {
            Ok(None) => {
                item.sleep.bypass_change_detection().sleep_through(self.run);
                self.report.missing += usize::from(item.sleep.is_missing());
            }
            Ok(Some(cause)) => self.push(item, cause),
            Err(Hidden) => self.report.deferred.push(item.entity),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, item: AlignedItem<'w, 's>, cause: Cause) {
        // There are more columns than the processor follows by itself.
        prefetch::<2, _>(&*item.settings);
        prefetch::<2, _>(&*item.contact);
        prefetch::<1, _>(&*item.transform);
        prefetch::<1, _>(&*item.rest);
        self.batch.push((item, cause));
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let Self { context, run, ancestry, batch, report } = self;
        let mut raycaster = Raycaster::new(context.ground, context.filter);
        raycaster.surfaces = context.lists_surfaces.then_some(&mut report.surfaces);
        let (mut faults, mut poses) = (Batch::new(), Batch::new());
        {
            let (mut parents, mut inputs) = (Parents::default(), Batch::new());
            gather::gather(batch, ancestry, &mut parents, &mut inputs, &mut faults);
            pipeline::run(&inputs, &mut raycaster, run.seconds, &mut poses);
        }
        report.rays += raycaster.rays;
        write::write(batch, &faults, &poses, *run, report);
        batch.clear();
    }
}

impl Drop for Worker<'_, '_, '_> {
    fn drop(&mut self) {
        // A custom shape that has panicked must not be asked again.
        if !self.batch.is_empty() && !std::thread::panicking() {
            self.flush();
        }
        if let Ok(mut report) = self.context.report.lock() {
            report.merge(core::mem::take(&mut self.report));
        }
    }
}
