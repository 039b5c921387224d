//! The pass that aligns nearly everything: table by table, in parallel, with the arcs in SIMD lanes.

use bevy::{prelude::*, tasks::ComputeTaskPool};

use super::{
    Aligned, Run,
    events::Tally,
    locate::Locator,
    rows::{Rows, Table},
    solve::{Anywhere, Plan, Subject},
    wake::{self, Cause, Watch},
};
use crate::{
    ground::{Changes, Ground, Prefetch},
    hierarchy::Hierarchy,
    math::partial_arcs,
    settings::AlignToNormal,
};

/// Entities that are checked for sleep together, and whose arcs are solved together.
const BATCH: usize = 256;
/// Fewer entities than this are not worth a task.
const SMALLEST_TASK: usize = 4 * BATCH;

type Ancestors<'w, 's> = Hierarchy<'w, 's, Without<AlignToNormal>>;

/// Aligns all but the carriers, which are done, and those that it leaves in `tally.deferred`.
pub(super) fn align(
    aligned: &mut Query<Aligned>,
    ancestors: &Ancestors,
    ground: &Ground,
    changes: &Changes,
    run: Run,
    tally: &mut Tally,
) {
    let total = aligned.count();
    tally.seen = total;
    let Ok(tables) = aligned.contiguous_iter_mut() else {
        // A game's own disabling component, stored in a sparse set, rules out slices.
        for item in aligned.iter() {
            match item.watch.was_seen_in(run.number) {
                true => tally.missing += usize::from(item.watch.is_missing()),
                false => tally.deferred.push(item.entity),
            }
        }
        return;
    };
    let mut tables: Vec<_> = tables.map(Table::new).collect();
    let work = |rows: Rows| {
        let locator = Locator::new(ancestors, ground, run);
        Worker {
            ground,
            changes,
            run,
            locator,
            tally: default(),
            awake: Vec::new(),
            prefetch: default(),
            plans: Vec::new(),
        }
        .align(rows)
    };
    let rows = tables.iter_mut().map(Table::rows);
    match ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && total > SMALLEST_TASK) {
        None => rows.for_each(|rows| tally.absorb(work(rows))),
        Some(pool) => {
            let size = (total / (4 * pool.thread_num())).max(SMALLEST_TASK);
            let parts = pool.scope(|scope| {
                for mut rows in rows {
                    while let Some(part) = rows.split_off_front(size) {
                        scope.spawn(async move { work(part) });
                    }
                }
            });
            parts.into_iter().for_each(|part| tally.absorb(part));
        }
    }
}

/// The state of one task.
struct Worker<'a> {
    ground: &'a Ground,
    changes: &'a Changes,
    run: Run<'a>,
    locator: Locator<'a, Without<AlignToNormal>>,
    tally: Tally,
    /// The rows of the batch that need a plan.
    awake: Vec<(usize, Cause)>,
    prefetch: Prefetch<'a>,
    plans: Vec<(usize, Plan)>,
}

impl Worker<'_> {
    fn align(mut self, mut rows: Rows) -> Tally {
        let run = self.run.number;
        while let Some(mut batch) = rows.split_off_front(BATCH) {
            if self.changes.is_empty() && batch.are_quiet(run) && !self.any_parent_moved(&batch) {
                batch.watches.iter_mut().for_each(|watch| *watch = watch.slept_through(run));
            } else {
                (0..batch.entities.len()).for_each(|row| self.begin(&mut batch, row));
                if !self.awake.is_empty() {
                    self.prefetch(&mut batch);
                    self.plan(&mut batch);
                    self.finish(&mut batch);
                }
            }
            // The carriers are counted here too, and the deferred in their own pass.
            let is_missing = |watch: &Watch| u32::from(watch.was_seen_in(run) & watch.is_missing());
            self.tally.missing += batch.watches.iter().map(is_missing).sum::<u32>() as usize;
        }
        self.tally
    }

    fn any_parent_moved(&mut self, batch: &Rows) -> bool {
        batch.parents.iter().any(|it| self.locator.parent_moved(it.parent()) != Some(false))
    }

    /// Lets an entity sleep, slide or wait, or else lists it as awake.
    #[inline(always)]
    fn begin(&mut self, batch: &mut Rows, row: usize) {
        let (run, watch, touched) = (self.run.number, batch.watches[row], batch.touched(row));
        if watch.was_seen_in(run) {
            return;
        }
        let mut subject = batch.subject(row);
        let cause =
            match wake::cause(&subject, touched, watch, run, &mut self.locator, self.changes) {
                Err(wake::OutOfSight) => return self.tally.deferred.push(subject.entity),
                Ok(None) => return batch.watches[row] = watch.slept_through(run),
                Ok(Some(cause)) => cause,
            };
        self.tally.awake += 1;
        if cause == Cause::Moved
            && let Ok(place) = self.locator.place(subject.parent, subject.settings.up)
            && let Some(outcome) = subject.slide(&place, self.ground)
        {
            self.tally.rays += 1;
            batch.mark(row, outcome);
            batch.watches[row] = watch.slept_through(run);
        } else {
            self.awake.push((row, cause));
        }
    }

    #[inline(never)]
    fn prefetch(&mut self, batch: &mut Rows) {
        for &(row, _) in &self.awake {
            let Subject { parent, settings, transform, rest, contact, .. } = batch.subject(row);
            if let Ok(place) = self.locator.place(parent, settings.up) {
                let origin = place.point_in_world(transform.translation);
                let up = place.up(settings, origin, transform, rest);
                if !contact.facet.is_on_line(origin, up.direction) {
                    self.prefetch.add(self.ground, origin, up);
                }
            }
        }
        self.prefetch.run();
    }

    #[inline(never)]
    fn plan(&mut self, batch: &mut Rows) {
        let Self { ground, run, locator, tally, .. } = self;
        for (row, cause) in self.awake.drain(..) {
            let mut subject = batch.subject(row);
            let place = locator.place(subject.parent, subject.settings.up);
            match subject.plan(cause, place, ground, &mut Anywhere, run.seconds, tally) {
                Ok(plan) => self.plans.push((row, plan)),
                Err(outcome) => batch.record(row, outcome, run.number),
            }
        }
    }

    #[inline(never)]
    fn finish(&mut self, batch: &mut Rows) {
        let count = self.plans.len();
        let (mut from, mut to) = ([Vec3::Y; BATCH], [Vec3::Y; BATCH]);
        let (mut fractions, mut arcs) = ([0.0; BATCH], [Quat::IDENTITY; BATCH]);
        for (lane, (_, Plan { lean, .. })) in self.plans.iter().enumerate() {
            (from[lane], to[lane], fractions[lane]) = (lean.from, lean.to, lean.fraction);
        }
        partial_arcs(&from, &to, &fractions, &mut arcs[..count]);
        for ((row, plan), &arc) in self.plans.iter().zip(&arcs) {
            let outcome = batch.subject(*row).finish(plan, arc, &mut self.tally);
            batch.record(*row, outcome, self.run.number);
        }
        self.plans.clear();
    }
}
