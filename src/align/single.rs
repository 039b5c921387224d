//! Aligning entities one at a time, for those whose ancestors or ground are aligned too.

use bevy::prelude::*;

use super::{
    Access, Run,
    contact::GroundContact,
    events::Tally,
    locate::Locator,
    solve::{Anywhere, Scope, Subject},
    wake::{self, Cause, OutOfSight, Touched, Watch},
};
use crate::{
    ground::{Changes, Ground, GroundMiss},
    hierarchy::Body,
    math::partial_arcs,
    settings::{AlignToNormal, RestRotation},
};

/// A copy of an entity's components as this run found them. It can be aligned from them any number
/// of times, while its ancestors are read.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub entity: Entity,
    parent: Option<Entity>,
    body: Option<Body>,
    settings: AlignToNormal,
    transform: Transform,
    rest: RestRotation,
    contact: GroundContact,
    touched: Touched,
    watch: Watch,
}

impl Snapshot {
    /// Takes the copy, and leaves the entity asleep unless it is aligned later in the run.
    pub fn take(entity: Entity, access: &mut Access, run: Run) -> Option<Self> {
        let (mut aligned, _) = access.p1();
        let mut item = aligned.get_mut(entity).ok()?;
        let watch = *item.watch;
        *item.watch = watch.slept_through(run.number);
        Some(Self {
            entity,
            parent: item.child_of.map(ChildOf::parent),
            body: item.body.copied(),
            settings: *item.settings,
            transform: *item.transform,
            rest: *item.rest,
            contact: *item.contact,
            touched: Touched {
                transform: item.transform.is_changed(),
                rest: item.rest.is_changed(),
                settings: item.settings.is_changed(),
                added: item.settings.is_added(),
            },
            watch,
        })
    }

    fn subject(&mut self) -> Subject<'_> {
        Subject {
            entity: self.entity,
            parent: self.parent,
            body: self.body,
            settings: &self.settings,
            transform: &mut self.transform,
            rest: &mut self.rest,
            contact: &mut self.contact,
        }
    }

    pub fn is_new(&self) -> bool {
        self.touched.added
    }

    /// How high it starts out, along its own up.
    pub fn height(&self, access: &mut Access, ground: &Ground, run: Run) -> f64 {
        let hierarchy = access.p0();
        let mut locator = Locator::new(&hierarchy, ground, run);
        locator.place(self.parent, self.settings.up).map_or(0.0, |place| {
            let origin = place.point_in_world(self.transform.translation);
            let up = place.up(&self.settings, origin, &self.transform, &self.rest);
            if up.depth.is_finite() { up.depth } else { origin.dot(up.direction) }
        })
    }

    pub fn cause(
        &mut self,
        access: &mut Access,
        ground: &Ground,
        changes: &Changes,
        run: Run,
    ) -> Option<Cause> {
        let hierarchy = access.p0();
        let mut locator = Locator::new(&hierarchy, ground, run);
        let (touched, watch) = (self.touched, self.watch);
        // Everything is in sight from here, so the planet is gone. That is news only once.
        let is_known = self.contact.miss() == Some(GroundMiss::Invalid) && !touched.settings;
        wake::cause(&self.subject(), touched, watch, run.number, &mut locator, changes)
            .unwrap_or_else(|OutOfSight| (!is_known).then_some(Cause::Unsettled))
    }

    pub fn is_near(
        &mut self,
        access: &mut Access,
        ground: &Ground,
        changes: &Changes,
        run: Run,
    ) -> bool {
        let (hierarchy, watch) = (access.p0(), self.watch);
        wake::is_near_change(
            &self.subject(),
            watch,
            &mut Locator::new(&hierarchy, ground, run),
            changes,
        )
    }

    /// Aligns the entity from this copy, and gives whether that changed its `Transform`.
    pub fn align(
        &self,
        cause: Cause,
        access: &mut Access,
        ground: &Ground,
        scope: &mut impl Scope,
        run: Run,
        tally: &mut Tally,
    ) -> bool {
        let mut copy = self.clone();
        let mut subject = copy.subject();
        let hierarchy = access.p0();
        let mut locator = Locator::new(&hierarchy, ground, run);
        let place = locator.place(self.parent, self.settings.up);
        let outcome = subject.plan(cause, place, ground, scope, run.seconds, tally).map(|plan| {
            let mut arc = [Quat::IDENTITY];
            partial_arcs(&[plan.lean.from], &[plan.lean.to], &[plan.lean.fraction], &mut arc);
            subject.finish(&plan, arc[0], tally)
        });
        let watch = Watch::new(run.number, &subject, outcome.is_ok_and(|it| it.easing));
        tally.awake += 1;

        let (mut aligned, _) = access.p1();
        aligned.get_mut(self.entity).is_ok_and(|mut item| {
            *item.watch = watch;
            if !item.contact.answers_like(&copy.contact) {
                item.contact.set_changed();
            }
            *item.contact.bypass_change_detection() = copy.contact;
            // A NaN that the game wrote equals nothing, and is not ours to write back.
            copy.contact.miss() != Some(GroundMiss::Invalid) && {
                item.rest.set_if_neq(copy.rest);
                item.transform.set_if_neq(copy.transform)
            }
        })
    }
}

/// How many of an entity and its ancestors are aligned. Fewer goes first.
fn depth(entity: Entity, access: &mut Access) -> usize {
    access.p0().lineage(entity).map_or(0, |lineage| lineage.aligned.len())
}

pub(super) fn align_deferred(
    access: &mut Access,
    ground: &Ground,
    changes: &Changes,
    run: Run,
    tally: &mut Tally,
) {
    let mut deferred = core::mem::take(&mut tally.deferred);
    deferred.sort_by_cached_key(|&entity| depth(entity, access));
    for entity in deferred {
        if let Some(mut snapshot) = Snapshot::take(entity, access, run)
            && let Some(cause) = snapshot.cause(access, ground, changes, run)
        {
            snapshot.align(cause, access, ground, &mut Anywhere, run, tally);
        }
        let (aligned, _) = access.p1();
        tally.missing += usize::from(aligned.get(entity).is_ok_and(|it| it.watch.is_missing()));
    }
}
