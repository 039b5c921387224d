//! One task's share of the [crowd](super::crowd), as a production line.
//!
//! Most entities sleep or slide at once. The others wait a few turns while their ground is fetched,
//! are planned, and wait again until there are enough of them to solve their arcs in SIMD lanes.

use core::ops::Range;
use std::collections::VecDeque;

use bevy::prelude::*;

use super::{
    Run,
    events::Tally,
    locate::{Locator, Place},
    rows::Rows,
    solve::{Anywhere, Plan, Subject},
    wake::{self, Cause, Watch},
};
use crate::{
    ground::{Changes, Ground, Prefetch},
    hierarchy::Hierarchy,
    math::partial_arcs,
    settings::AlignToNormal,
};

/// Entities that are checked for sleep together.
const BLOCK: usize = 128;
/// Entities whose arcs are solved together.
const BATCH: usize = 64;

pub(super) type Ancestors<'w, 's> = Hierarchy<'w, 's, Without<AlignToNormal>>;

pub(super) struct Worker<'a> {
    ground: &'a Ground,
    changes: &'a Changes,
    run: Run<'a>,
    locator: Locator<'a, Without<AlignToNormal>>,
    tally: Tally,
    prefetch: Prefetch<'a>,
    waiting: VecDeque<(usize, Cause)>,
    plans: Vec<(usize, Plan)>,
}

impl<'a> Worker<'a> {
    pub fn new(
        ancestors: &'a Ancestors,
        ground: &'a Ground,
        changes: &'a Changes,
        run: Run<'a>,
    ) -> Self {
        let locator = Locator::new(ancestors, ground, run);
        let (tally, prefetch, waiting, plans) = default();
        Self { ground, changes, run, locator, tally, prefetch, waiting, plans }
    }

    pub fn align(mut self, mut rows: Rows) -> Tally {
        let (run, count) = (self.run.number, rows.entities.len());
        for block in (0..count).step_by(BLOCK).map(|first| first..count.min(first + BLOCK)) {
            let part = rows.part(block.clone());
            if self.changes.is_empty() && part.are_quiet(run) && !self.any_moved(part.parents) {
                part.watches.iter_mut().for_each(|watch| *watch = watch.slept_through(run));
                continue;
            }
            match part.parents.is_empty() {
                true => self.slide_all::<false>(&mut rows, block.clone()),
                false => self.slide_all::<true>(&mut rows, block.clone()),
            }
            for row in block {
                if !rows.watches[row].was_seen_in(run) {
                    self.rouse(&mut rows, row);
                }
            }
        }
        while !self.waiting.is_empty() {
            self.prefetch.advance(self.ground, None);
            self.plan_next(&mut rows);
        }
        self.finish(&mut rows);

        // The carriers are counted here too, and the deferred in their own pass.
        let is_missing = |watch: &Watch| u32::from(watch.was_seen_in(run) & watch.is_missing());
        self.tally.missing += rows.watches.iter().map(is_missing).sum::<u32>() as usize;
        self.tally
    }

    fn any_moved(&mut self, parents: &[ChildOf]) -> bool {
        parents.iter().any(|it| self.locator.parent_moved(it.parent()) != Some(false))
    }

    /// Finishes those that have only moved, and not far.
    #[inline(never)]
    fn slide_all<const HAVE_PARENTS: bool>(&mut self, rows: &mut Rows, block: Range<usize>) {
        let (mut rows, run, mut count) = (rows.part(block), self.run.number, 0);
        for row in 0..rows.entities.len() {
            if !rows.has_only_moved(row, run) {
                continue;
            }
            rows.fetch_ahead_of(row);
            let place = match HAVE_PARENTS {
                true => self.locator.still_parent(rows.parents[row].parent()),
                false => Some(Place::FREE),
            };
            if let Some(outcome) = place.and_then(|it| rows.subject(row).slide(&it, self.ground)) {
                rows.mark(row, outcome);
                rows.watches[row] = rows.watches[row].slept_through(run);
                count += 1;
            }
        }
        self.tally.awake += count;
        self.tally.rays += count;
    }

    /// Lets an entity sleep, or else puts it in line.
    #[inline(always)]
    fn rouse(&mut self, rows: &mut Rows, row: usize) {
        let (run, watch, touched) = (self.run.number, rows.watches[row], rows.touched(row));
        let subject = rows.subject(row);
        match wake::cause(&subject, touched, watch, run, &mut self.locator, self.changes) {
            Err(wake::OutOfSight) => self.tally.deferred.push(subject.entity),
            Ok(None) => rows.watches[row] = watch.slept_through(run),
            Ok(Some(cause)) => self.enqueue(rows, row, cause),
        }
    }

    #[inline(never)]
    fn enqueue(&mut self, rows: &mut Rows, row: usize, cause: Cause) {
        rows.fetch_ahead_of(row);
        let Subject { parent, settings, transform, rest, contact, .. } = rows.subject(row);
        let line = self.locator.place(parent, settings.up).ok().map(|place| {
            let origin = place.point_in_world(transform.translation);
            (origin, place.up(settings, origin, transform, rest))
        });
        let line = line.filter(|(origin, up)| !contact.facet.is_on_line(*origin, up.direction));
        self.prefetch.advance(self.ground, line);
        self.waiting.push_back((row, cause));
        self.tally.awake += 1;
        if self.waiting.len() > Prefetch::STEPS {
            self.plan_next(rows);
        }
    }

    #[inline(never)]
    fn plan_next(&mut self, rows: &mut Rows) {
        let Self { ground, run, locator, tally, .. } = self;
        let Some((row, cause)) = self.waiting.pop_front() else {
            return;
        };
        let mut subject = rows.subject(row);
        let place = locator.place(subject.parent, subject.settings.up);
        match subject.plan(cause, place, ground, &mut Anywhere, run.seconds, tally) {
            Ok(plan) => self.plans.push((row, plan)),
            Err(outcome) => rows.record(row, outcome, run.number),
        }
        if self.plans.len() == BATCH {
            self.finish(rows);
        }
    }

    #[inline(never)]
    fn finish(&mut self, rows: &mut Rows) {
        let (mut from, mut to) = ([Vec3::Y; BATCH], [Vec3::Y; BATCH]);
        let (mut fractions, mut arcs) = ([0.0; BATCH], [Quat::IDENTITY; BATCH]);
        for (lane, (_, Plan { lean, .. })) in self.plans.iter().enumerate() {
            (from[lane], to[lane], fractions[lane]) = (lean.from, lean.to, lean.fraction);
        }
        partial_arcs(&from, &to, &fractions, &mut arcs[..self.plans.len()]);
        for ((row, plan), &arc) in self.plans.iter().zip(&arcs) {
            let outcome = rows.subject(*row).finish(plan, arc, &mut self.tally);
            rows.record(*row, outcome, self.run.number);
        }
        self.plans.clear();
    }
}
