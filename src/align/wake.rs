//! Who has anything to do.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryFilter},
    prelude::*,
};

use super::{footing, locate::Locator, solve::Subject};
use crate::{
    ground::Changes,
    hierarchy::{Body, visit_subtree},
    settings::AlignUp,
};

/// All that is read of a sleeping entity besides its change ticks: the number of the last run that
/// left it right, and three flags.
///
/// An entity that missed a run, being new or disabled, has missed the changes in it, and wakes.
#[derive(Component, Clone, Copy, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct Watch(u32);

impl Watch {
    const MISSING: u32 = 1;
    const ON_PLANET: u32 = 2;
    const UNFINISHED: u32 = 4;
    const FLAGS: u32 = 7;

    /// Run numbers leave room for the flags. The first is far from the 0 of a new entity.
    pub fn run_after(run: u32) -> u32 {
        run.checked_add(Self::FLAGS + 1).unwrap_or_default().max(2 * (Self::FLAGS + 1))
    }

    #[inline]
    pub fn new(run: u32, subject: &Subject, easing: bool) -> Self {
        let flag = |set: bool, flag: u32| if set { flag } else { 0 };
        Self(
            run | flag(subject.contact.miss().is_some(), Self::MISSING)
                | flag(matches!(subject.settings.up, AlignUp::AwayFrom(_)), Self::ON_PLANET)
                | flag(easing, Self::UNFINISHED),
        )
    }

    #[inline]
    pub fn slept_through(self, run: u32) -> Self {
        Self(run | self.0 & Self::FLAGS)
    }

    /// Has the entity wake again in the next run.
    pub fn unfinished(self) -> Self {
        Self(self.0 | Self::UNFINISHED)
    }

    #[inline]
    pub fn was_seen_in(self, run: u32) -> bool {
        self.0 & !Self::FLAGS == run
    }

    /// Whether only a change to its own components, its ancestors or the ground can wake it.
    #[inline]
    pub fn is_quiet_before(self, run: u32) -> bool {
        self.0 & !Self::MISSING == run - (Self::FLAGS + 1)
    }

    #[inline]
    pub fn is_missing(self) -> bool {
        self.0 & Self::MISSING != 0
    }
}

/// Why an entity is awake, from the least upsetting reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// Nothing changed, but its tilt has not yet arrived.
    Easing,
    /// The ground near it changed.
    Nudged,
    /// Its own `Transform` was written.
    Moved,
    /// An ancestor's was, or its rest.
    Carried,
    /// Its settings or planet changed, or it missed a run. Nothing that it remembers holds.
    Unsettled,
    /// It has just been given `AlignToNormal`.
    Added,
}

/// Which of an entity's own components were written since the last run.
#[derive(Clone, Copy, Default)]
pub(super) struct Touched {
    pub transform: bool,
    pub rest: bool,
    pub settings: bool,
    pub added: bool,
}

/// The answer depends on an entity that the [`Locator`] cannot see.
pub(super) struct OutOfSight;

/// Why the entity must be aligned, if it must.
#[inline(always)]
pub(super) fn cause<F: QueryFilter>(
    subject: &Subject,
    touched: Touched,
    watch: Watch,
    run: u32,
    locator: &mut Locator<F>,
    changes: &Changes,
) -> Result<Option<Cause>, OutOfSight> {
    let carried = match subject.parent {
        Some(parent) => locator.parent_moved(parent).ok_or(OutOfSight)?,
        None => false,
    };
    // A sleeper's settings are not read unless they may matter.
    let planet_moved = (touched.settings || !watch.is_quiet_before(run))
        && match subject.settings.up {
            AlignUp::AwayFrom(centre) => locator.centre_moved(centre).ok_or(OutOfSight)?,
            _ => false,
        };
    Ok(if touched.added {
        Some(Cause::Added)
    } else if touched.settings || planet_moved || !watch.was_seen_in(run - (Watch::FLAGS + 1)) {
        Some(Cause::Unsettled)
    } else if carried || touched.rest {
        Some(Cause::Carried)
    } else if touched.transform {
        Some(Cause::Moved)
    } else if is_near_change(subject, watch, locator, changes) {
        Some(Cause::Nudged)
    } else {
        (watch.0 & Watch::UNFINISHED != 0).then_some(Cause::Easing)
    })
}

#[inline(always)]
pub(super) fn is_near_change<F: QueryFilter>(
    subject: &Subject,
    watch: Watch,
    locator: &mut Locator<F>,
    changes: &Changes,
) -> bool {
    let Subject { settings, transform, rest, .. } = subject;
    !changes.is_empty()
        && locator.place(subject.parent, settings.up).is_ok_and(|place| {
            let origin = place.point_in_world(transform.translation);
            let up = place.up(settings, origin, transform, rest);
            // Ground on any layer can change the reason for a miss.
            let layers = if watch.is_missing() { u32::MAX } else { settings.layers };
            changes.are_near(origin, up, footing::radius(settings, transform, &place), layers)
        })
}

/// A change of parent, or of body, writes no `Transform` and yet changes everything below it.
pub(super) fn watch_hierarchy(app: &mut App) {
    fn wake_below<E: EntityEvent>(
        event: On<E, (ChildOf, Body)>,
        children: Query<&Children, Allow<Disabled>>,
        mut watches: Query<&mut Watch>,
    ) {
        visit_subtree(event.event_target(), &children, |entity| {
            if let Ok(mut watch) = watches.get_mut(entity) {
                *watch = Watch::default();
            }
        });
    }
    app.add_observer(wake_below::<Insert>).add_observer(wake_below::<Remove>);
}
