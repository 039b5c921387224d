//! Stage 2, gather: the components of the awake entities, in SIMD lanes.
//!
//! - Needs: the awake rows, and the world transforms of their parents, planets and last surfaces.
//! - Gives: a [`Gathered`] for each packet of eight, in which riders have gone along with their ground.
//!   The stages up to pose read nothing else of the ECS.

mod local_pose;
mod local_to_world;
mod motion;
mod placement;
mod previous;
mod riding;
mod settings;
mod surface_frames;
mod travel;
mod underside;
mod validation;

use bevy::{ecs::query::QueryFilter, prelude::*};

pub(crate) use local_to_world::LocalToWorld;
pub(crate) use motion::Motion;
pub(crate) use placement::{Placement, Up};
pub(crate) use previous::Previous;
pub(crate) use settings::Settings;
pub(crate) use surface_frames::SurfaceFrames;
pub(crate) use validation::{all_are_valid, validate};

use self::riding::{move_with_ground, turn_with_ground};
use self::travel::Travel;
use crate::align::ecs::{Centre, HierarchyCache, Rows};
use crate::align::options::Uses;
use crate::align::wake::{Awake, Cause};
use crate::settings::{AlignToNormal, RestRotation};
use crate::simd::*;
use crate::{contact::GroundContact, ground::Ground, hierarchy::WorldTransform, model::ModelShape};

/// A packet of entities, as the later stages see it.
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

/// The components of `count` entities. A lane beyond those repeats the last.
pub(crate) struct Components<'a> {
    pub count: usize,
    pub causes: [Cause; LANES],
    pub settings: [&'a AlignToNormal; LANES],
    pub transforms: [&'a Transform; LANES],
    pub rests: [&'a RestRotation; LANES],
    pub contacts: [&'a GroundContact; LANES],
    pub models: [Option<&'a ModelShape>; LANES],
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
            causes: [Cause::Added; LANES],
            settings: [settings; LANES],
            transforms: padded(transforms),
            rests: [NO_REST; LANES],
            contacts: [contact; LANES],
            models: [None; LANES],
            parents: None,
        }
    }

    /// Adds a packet to `packets`. `centre` gives the centre of the planet of a lane that has one.
    #[inline(always)]
    pub fn gather(
        &self,
        ground: &'a Ground,
        mut centre: impl FnMut(usize) -> Option<Centre>,
        packets: &mut Vec<Gathered<'a>>,
    ) {
        // A packet is large, so it is filled in where it lies.
        let packet = packets.push_mut(Gathered {
            settings: Settings::new(self.settings, self.contacts),
            placement: Placement::default(),
            previous: Previous::new(self.rests, self.contacts, self.causes, ground),
            motion: Motion::default(),
        });
        let Gathered { settings, placement, previous, motion } = packet;
        settings.active = Mask::first(self.count) & placement.local.read(self.transforms);
        previous.keep_only(settings.active);
        placement.read(self.parents, self.models, settings, previous, &mut centre);
        if settings.uses(Uses::Underside).any() {
            underside::lay_down(settings, previous, placement);
        }
        motion.read(settings, placement, previous, self.causes);

        // With no parent and on ground that stands still, what the game wrote is all that has happened.
        let moved = &ground.changes.moved;
        if self.parents.is_some()
            || self.causes.contains(&Cause::Reset)
            || !moved.is_empty() && self.contacts.iter().any(|it| moved.contains_key(&it.surface))
        {
            follow_ground(packet, self.causes, &mut centre);
        }
    }
}

/// Judges each move against the ground, and takes along whatever goes with that ground.
fn follow_ground(
    Gathered { settings, placement, previous, motion }: &mut Gathered,
    causes: [Cause; LANES],
    centre: &mut dyn FnMut(usize) -> Option<Centre>,
) {
    let surfaces = previous.surfaces();
    let travel = Travel::new(
        motion.displacement,
        motion.tolerance,
        settings.active,
        placement,
        previous,
        &surfaces,
        causes,
    );
    motion.account_for_ground(&travel, settings, placement, previous);
    move_with_ground(&travel, motion, placement);
    let turned = turn_with_ground(settings, &surfaces, motion, placement, previous);
    if (turned | motion.rides | motion.restarts).any() {
        placement.locate(settings, previous, centre);
    }
}

/// Gathers rows that have passed [`validate`], which listed their `parents`.
pub(crate) fn gather_rows<'a, 'b: 'a>(
    rows: &'a Rows,
    batch: &[Awake],
    parents: &'a [WorldTransform],
    hierarchy: &mut HierarchyCache<'b, impl QueryFilter>,
    packets: &mut Vec<Gathered<'a>>,
) {
    let (mut parents, ground) = (parents.chunks(LANES), hierarchy.ground);
    for packet in batch.chunks(LANES) {
        let awake = padded(packet);
        let components = Components {
            count: packet.len(),
            causes: each(|lane| awake[lane].cause),
            settings: each(|lane| &rows.settings[awake[lane].row]),
            transforms: each(|lane| &rows.transforms.values[awake[lane].row]),
            rests: each(|lane| &rows.rests.values[awake[lane].row]),
            contacts: each(|lane| &rows.contacts.values[awake[lane].row]),
            models: each(|lane| rows.models.get(awake[lane].row)),
            parents: parents.next().map(padded),
        };
        let centre = |lane: usize| hierarchy.centre(components.settings[lane].up).ok().flatten();
        components.gather(ground, centre, packets);
    }
    if !ground.changes.edited.is_empty() {
        packets.iter_mut().for_each(|packet| follow_edits(packet, ground));
    }
}

/// Moves the last hit of each snapped entity to where an edit of its ground has taken it.
fn follow_edits(
    Gathered { settings, placement, previous, motion }: &mut Gathered,
    ground: &Ground,
) {
    let points = previous.point();
    for lane in settings.uses(Uses::Snap) & motion.is_standing {
        let (point, up) = (points.at(lane), placement.up.direction.at(lane));
        if let Some(rise) = ground.rise_by_edit(previous.contacts[lane].surface, point, up) {
            previous.moved_by_edit.set(lane, (up * rise).as_vec3());
            motion
                .ground_displacement
                .set(lane, motion.ground_displacement.at(lane) + (up * rise).as_vec3());
            motion.ground_moved |= Mask::of(lane);
        }
    }
}
