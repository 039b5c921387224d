//! Stage 2, gather: the components of the awake entities, in SIMD lanes.
//!
//! - Needs: the awake rows, and the world transforms of their parents, planets and last surfaces.
//! - Gives: a [`Gathered`] for each packet of eight, in which riders have gone along with their ground.
//!   The stages up to pose read nothing else of the ECS.

mod decision;
mod ground_move;
mod guesses;
mod local_pose;
mod local_to_world;
mod motion;
mod placement;
mod previous;
mod riding;
mod settings;
mod underside;

use bevy::{ecs::query::QueryFilter, prelude::*};
pub(crate) use decision::Move;
pub(crate) use ground_move::rounding_at;
pub(crate) use guesses::is_teleport;
pub(crate) use local_to_world::LocalToWorld;
pub(crate) use motion::Motion;
pub(crate) use placement::Placement;
pub(crate) use previous::Previous;
pub(crate) use settings::Settings;

use self::ground_move::GroundMove;
use crate::align::ecs::{HierarchyCache, RayCache, Rows, Run};
use crate::align::wake::{Awake, Cause, Surroundings};
use crate::align::{fingerprint::fingerprint, options::Uses, vertical::Centre};
use crate::settings::{AlignToNormal, RestRotation};
use crate::simd::*;
use crate::{
    contact::GroundContact, ground::Ground, model::ModelShape, world::hierarchy::WorldTransform,
};

/// A packet of entities, as the later stages see it.
#[derive(Clone, Copy)]
pub(crate) struct Gathered<'a> {
    /// What each asks for.
    pub settings: Settings<'a>,
    /// Where each is.
    pub placement: Placement<'a>,
    /// What its last alignment left.
    pub previous: Previous<'a>,
    /// How it has moved since.
    pub motion: Motion,
}

impl<'a> Gathered<'a> {
    /// Fills `packets` with `count` that have no active lane. They refer to the components of any one entity.
    ///
    /// A packet is too large to be built and then moved, so [`Components::gather`] fills each in where it lies.
    #[inline(always)]
    pub fn make_room(
        packets: &mut Vec<Self>,
        count: usize,
        settings: &'a AlignToNormal,
        contact: &'a GroundContact,
        ground: &'a Ground,
    ) {
        packets.clear();
        packets.reserve(count);
        packets.push(Self {
            settings: Settings::blank(settings),
            placement: Placement::default(),
            previous: Previous::blank(contact, ground),
            motion: Motion::default(),
        });
        while packets.len() < count {
            packets.extend_from_within(..1);
        }
    }
}

/// The components of `count` entities. A lane beyond those repeats the last.
pub(crate) struct Components<'a> {
    pub count: usize,
    /// The lanes that have missed a run, or have new ancestors or a new model.
    pub is_reset: Mask,
    /// The lanes whose last surface may not be where it was.
    pub ground_may_have_moved: Mask,
    pub may_guess: bool,
    pub settings: [&'a AlignToNormal; LANES],
    pub transforms: [&'a Transform; LANES],
    pub rests: [&'a RestRotation; LANES],
    pub contacts: [&'a GroundContact; LANES],
    pub caches: Option<[&'a RayCache; LANES]>,
    pub models: Option<[&'a ModelShape; LANES]>,
    /// Either all have a parent, or none has.
    pub parents: Option<[&'a WorldTransform; LANES]>,
}

impl<'a> Components<'a> {
    /// Of entities that are not in the ECS, and are aligned for the first time.
    pub fn unspawned(
        settings: &'a AlignToNormal,
        transforms: &'a [Transform],
        contact: &'a GroundContact,
    ) -> Self {
        const NO_REST: &RestRotation = &RestRotation::new(RestRotation::UNSET);

        Self {
            count: transforms.len(),
            is_reset: Mask::ALL,
            ground_may_have_moved: Mask::ALL,
            may_guess: false,
            settings: [settings; LANES],
            transforms: padded(transforms),
            rests: [NO_REST; LANES],
            contacts: [contact; LANES],
            caches: None,
            models: None,
            parents: None,
        }
    }

    /// Fills in a blank `packet`. `centre` gives the centre of the planet of a lane that has one.
    #[inline(always)]
    pub fn gather(
        &self,
        ground: &Ground,
        mut centre: impl FnMut(usize) -> Option<Centre>,
        packet: &mut Gathered<'a>,
    ) {
        let Gathered { settings, placement, previous, motion } = packet;
        settings.read(&self.settings, &self.contacts);
        settings.active = Mask::first(self.count) & placement.local.read(self.transforms);
        previous.read(&self.rests, &self.contacts, &self.caches, settings.active);
        placement.read(self.parents, self.models, settings, previous, &mut centre);
        if settings.uses(Uses::Underside).any() {
            underside::lay_down(settings, previous, ground, placement);
            if (settings.uses(Uses::KeepsLean) & settings.uses(Uses::Cling)).any() {
                // A clinger's up is its top.
                placement.locate(settings, previous, &mut centre);
            }
        }
        let undecided = motion.read(settings, placement, previous, !self.ground_may_have_moved);
        if undecided.any() {
            self.judge_against_ground(packet, undecided, &mut centre);
        }
    }

    /// Whether a lane's settings, model, scale or rest may differ from those of its last alignment.
    #[inline(always)]
    fn is_edited(&self, lane: usize) -> bool {
        let parent = self.parents.as_ref().map(|parents| parents[lane]);
        let scale = self.transforms[lane].scale;
        self.is_reset.test(lane)
            || fingerprint(scale, self.rests[lane], self.models.map(|models| models[lane]), parent)
                != self.contacts[lane].state.fingerprint
    }

    /// Decides what has happened to some `lanes`, and takes along whatever goes with its ground.
    fn judge_against_ground(
        &self,
        packet: &mut Gathered,
        lanes: Mask,
        centre: &mut dyn FnMut(usize) -> Option<Centre>,
    ) {
        let Gathered { settings, placement, previous, motion } = packet;
        let start = placement.local.translation;
        motion.is_edited = lanes.filter(|lane| self.is_edited(lane));
        let mut ground = GroundMove::new(placement, previous, motion.tolerance);
        ground.has_turned &= lanes;
        motion.decide((lanes, self.may_guess), &ground, settings, placement, previous);
        riding::go_with_ground((&ground, motion), settings, placement, previous);
        if (ground.has_turned | !placement.local.translation.simd_eq(start)).any() {
            placement.locate(settings, previous, centre);
        }
    }
}

/// Gathers rows that have passed validation, which listed their `parents`. `only_moved` if nothing but
/// their `Transform`s was written.
pub(crate) fn gather_rows<'a, 'b: 'a>(
    (rows, batch, parents): (&'a Rows, &[Awake], &'a [WorldTransform]),
    (run, around, only_moved): (Run, &Surroundings, bool),
    hierarchy: &mut HierarchyCache<'b, impl QueryFilter>,
    packets: &mut Vec<Gathered<'a>>,
) {
    let (mut parents, ground) = (parents.chunks(LANES), hierarchy.ground);
    let count = batch.len().div_ceil(LANES);
    Gathered::make_room(packets, count, &rows.settings[0], &rows.contacts.values[0], ground);
    for (awake, packet) in batch.chunks(LANES).zip(packets) {
        let places = Awake::rows_of(awake);
        let parents = parents.next().map(padded);
        let contacts = places.get(rows.contacts.values);
        let (mut is_reset, mut was_restored) = (Mask::NONE, Mask::NONE);
        if !only_moved {
            let (awake, ticks) = (padded(awake), places.get(rows.contacts.ticks));
            is_reset = Mask::from_fn(|lane| awake[lane].cause >= Cause::Reset);
            was_restored = Mask::from_fn(|lane| run.is_new(*ticks[lane]));
        }
        let is_listed =
            || Mask::from_fn(|lane| ground.changes.moved.contains_key(&contacts[lane].surface));
        let components = Components {
            count: awake.len(),
            is_reset,
            ground_may_have_moved: match parents {
                Some(_) => Mask::ALL,
                None if ground.changes.moved.is_empty() => is_reset | was_restored,
                None => is_reset | was_restored | is_listed(),
            },
            may_guess: run.may_guess,
            settings: places.get(rows.settings),
            transforms: places.get(rows.transforms.values),
            rests: places.get(rows.rests.values),
            contacts,
            caches: (!rows.caches.values.is_empty()).then(|| places.get(rows.caches.values)),
            models: (!rows.models.is_empty()).then(|| places.get(rows.models)),
            parents,
        };
        let centre = |lane: usize| hierarchy.centre(components.settings[lane].up).ok().flatten();
        components.gather(ground, centre, packet);

        let Gathered { settings, motion, .. } = packet;
        motion.was_restored = was_restored;
        motion.reuses_hit = motion.reuses_hit.filter(|lane| {
            awake[lane].cause == Cause::Touched
                && !around.disturb(rows, awake[lane].row, run, hierarchy)
        });
        settings.active &=
            !motion.reuses_hit.and(|| !settings.uses_any([Uses::Easing, Uses::StepEasing]));
        // The height of these comes from their rays, so while they are active their last plane is not enough.
        motion.reuses_hit &=
            !settings.uses_any([Uses::Underside, Uses::Support]) | settings.uses(Uses::Cling);
        if !ground.changes.edited.is_empty() {
            follow_edits(packet, ground);
        }
    }
}

/// Moves the last hit of each snapped entity to where an edit of its ground has taken it.
fn follow_edits(
    Gathered { settings, placement, previous, motion, .. }: &mut Gathered,
    ground: &Ground,
) {
    let points = previous.point();
    for lane in settings.uses(Uses::Snap) & motion.is_standing(previous) & !motion.reuses_hit {
        let (point, up) = (points.at(lane), placement.up.direction.at(lane));
        if let Some(rise) = ground.rise_by_edit(previous.contacts[lane].surface, point, up) {
            previous.moved_by_edit.set(lane, (up * rise).as_vec3());
            motion
                .ground_displacement
                .set(lane, motion.ground_displacement.at(lane) + (up * rise).as_vec3());
        }
    }
}
