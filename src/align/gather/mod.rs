//! Stage 2, gather: the components of the awake entities, in SIMD lanes.
//!
//! - Needs: the awake rows, and the world transforms of their parents, planets and last surfaces.
//! - Gives: a [`Gathered`] for each packet of eight, in which riders have gone along with their ground.
//!   The stages up to pose read nothing else of the ECS.

mod carry;
mod local_pose;
mod local_to_world;
mod motion;
mod placement;
mod previous;
mod settings;
mod surface_frames;
mod travel;
mod validation;

use bevy::{ecs::query::QueryFilter, prelude::*};

pub(crate) use local_to_world::LocalToWorld;
pub(crate) use motion::Motion;
pub(crate) use placement::{Placement, Up};
pub(crate) use previous::Previous;
pub(crate) use settings::Settings;
pub(crate) use surface_frames::SurfaceFrames;
pub(crate) use validation::validate;

use self::carry::{carry_rotation, carry_translation};
use self::{local_pose::LocalPose, travel::Travel};
use crate::align::ecs::{Centre, HierarchyCache, Rows};
use crate::align::options::Uses;
use crate::align::wake::{Awake, Cause};
use crate::ground::{Ground, Packets};
use crate::settings::{AlignToNormal, RestRotation};
use crate::{contact::GroundContact, hierarchy::WorldTransform, model::ModelBase, simd::*};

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
    pub models: [Option<&'a ModelBase>; LANES],
    /// Either all have a parent, or none has.
    pub parents: Option<[&'a WorldTransform; LANES]>,
}

impl<'a> Gathered<'a> {
    /// `centre` gives the centre of the planet of a lane that has one.
    pub fn new(
        it: &Components<'a>,
        ground: &Ground,
        mut centre: impl FnMut(usize) -> Option<Centre>,
    ) -> Self {
        let local = LocalPose::new(it.transforms);
        let settings =
            Settings::new(Mask::first(it.count) & local.is_usable, it.settings, it.contacts);
        let surfaces = SurfaceFrames::new(ground, each(|lane| it.contacts[lane].surface));
        let mut previous =
            Previous::new(settings.active, it.rests, it.contacts, it.causes, &surfaces);
        let mut placement =
            Placement::new(local, it.parents, it.models, &settings, &previous, &mut centre);
        let travel = Travel::new(&settings, &placement, &previous, &surfaces, it.causes);
        let motion = Motion::new(&settings, &placement, &previous, &travel, it.causes);
        carry_translation(&travel, &motion, &mut placement);
        let turned = carry_rotation(&settings, &surfaces, &motion, &mut placement, &mut previous);
        if (turned | motion.rides | motion.restarts).any() {
            placement.refresh(&settings, &previous, centre);
        }
        Self { settings, placement, previous, motion }
    }

    /// For entities that are not in the ECS, and are aligned for the first time.
    pub fn unspawned(
        settings: &'a AlignToNormal,
        transforms: &'a [Transform],
        contact: &'a GroundContact,
        ground: &Ground,
        centre: Option<Centre>,
    ) -> Self {
        const NO_REST: &RestRotation = &RestRotation::new(RestRotation::UNSET);

        let components = Components {
            count: transforms.len(),
            causes: [Cause::Added; LANES],
            settings: [settings; LANES],
            transforms: padded(transforms),
            rests: [NO_REST; LANES],
            contacts: [contact; LANES],
            models: [None; LANES],
            parents: None,
        };
        Self::new(&components, ground, |_| centre)
    }
}

/// Gathers rows that have passed [`validate`], which listed their `parents`.
pub(crate) fn gather_rows<'a>(
    rows: &'a Rows,
    batch: &[Awake],
    parents: &'a [WorldTransform],
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    packets: &mut Packets<Gathered<'a>>,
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
        packets.push(Gathered::new(&components, ground, centre));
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
    for lane in settings.uses(Uses::Snap) & motion.is_standing {
        let (point, up) = (previous.point.at(lane), placement.up.direction.at(lane));
        if let Some(rise) = ground.rise_by_edit(previous.contacts[lane].surface, point, up) {
            previous.point.set(lane, point + up * rise);
            motion
                .ground_displacement
                .set(lane, motion.ground_displacement.at(lane) + (up * rise).as_vec3());
            motion.ground_moved |= Mask::of(lane);
        }
    }
}
