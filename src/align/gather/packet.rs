//! Making one packet from the components of its entities.

use bevy::prelude::*;

use super::{ground_move::GroundMove, motion::Motion, placement::Placement};
use super::{previous::Previous, riding, settings::Settings, underside};
use crate::align::ecs::{RayCache, Run};
use crate::align::stillness::inputs::Stillness;
use crate::align::{fingerprint::fingerprint, options::Uses, vertical::Centre};
use crate::settings::{AlignToNormal, AlignUp, RestRotation};
use crate::simd::*;
use crate::{
    contact::GroundContact,
    ground::{Ground, PACKETS, Packets, SurfaceFrames},
    model::ModelShape,
    world::hierarchy::WorldTransform,
};

/// A packet of entities, as the later stages see it.
pub(crate) struct Gathered<'a> {
    /// What each asks for.
    pub settings: &'a Settings<'a>,
    /// Where each is.
    pub placement: &'a Placement,
    /// What its last alignment left.
    pub previous: &'a Previous<'a>,
    /// How it has moved since.
    pub motion: &'a Motion,
    /// What it may keep, because nothing has changed.
    pub stillness: Stillness,
}

/// The large parts of a [`Gathered`], which refer to no component. They are kept from one batch to the next, and
/// refilled where they lie.
#[derive(Default)]
pub(crate) struct PacketStorage {
    placement: Placement,
    motion: Motion,
    stillness: Stillness,
}

/// The packets of a batch. Each part of a packet is too large to be built and then moved, so it has its place here.
pub(crate) struct GatheredBatch<'a> {
    settings: Packets<Settings<'a>>,
    previous: Packets<Previous<'a>>,
    storage: &'a mut Vec<PacketStorage>,
}

impl<'a> GatheredBatch<'a> {
    #[inline(always)]
    pub fn new(storage: &'a mut Vec<PacketStorage>) -> Self {
        Self { settings: Packets::new(), previous: Packets::new(), storage }
    }

    /// Adds a packet. `around` answers what its `components` cannot.
    #[inline(always)]
    pub fn add(
        &mut self,
        components: &Components<'a>,
        ground: &'a Ground,
        around: &mut impl Neighbourhood,
    ) {
        let index = self.settings.len();
        if index == self.storage.len() {
            self.storage.reserve_exact(PACKETS - index);
            self.storage.push(default());
        }
        let storage = &mut self.storage[index];
        let Components { contacts, rests, caches, models, .. } = components;
        let active = components.lanes & storage.placement.local.read(components.transforms);
        self.settings.push(Settings::new(&components.settings, models, contacts, active));
        self.previous.push(Previous::new(rests, contacts, caches, components.surfaces, active));
        let (settings, previous) = (&mut self.settings[index], &mut self.previous[index]);
        components.fill_in(settings, previous, storage, ground, around);
    }

    pub fn packets(&self) -> Packets<Gathered<'_>> {
        let parts = self.settings.iter().zip(&self.previous).zip(self.storage.iter());
        parts
            .map(|((settings, previous), storage)| Gathered {
                settings,
                placement: &storage.placement,
                previous,
                motion: &storage.motion,
                stillness: storage.stillness,
            })
            .collect()
    }
}

/// What the world around a packet has to say of it.
pub(crate) trait Neighbourhood {
    /// The centre of the planet that an `up` names, if any.
    fn centre(&mut self, up: AlignUp) -> Option<Centre>;

    /// Whether the ground may have changed near the entity of a lane, which has itself kept its place.
    fn is_disturbed(&mut self, lane: usize) -> bool;
}

/// Entities that are not in the ECS have at most one planet between them, and no past.
impl Neighbourhood for Option<Centre> {
    fn centre(&mut self, _: AlignUp) -> Option<Centre> {
        *self
    }

    fn is_disturbed(&mut self, _: usize) -> bool {
        true
    }
}

/// The components of the entities in some `lanes`. Each other lane repeats one of those.
pub(crate) struct Components<'a> {
    pub lanes: Mask,
    /// The lanes that have missed a run, or have new ancestors or a new model.
    pub is_reset: Mask,
    /// The lanes whose last surface may not be where it was.
    pub ground_may_have_moved: Mask,
    /// The lanes whose `GroundContact` the game has written.
    pub was_restored: Mask,
    pub run: Run,
    pub settings: [&'a AlignToNormal; LANES],
    pub transforms: [&'a Transform; LANES],
    pub rests: [&'a RestRotation; LANES],
    pub contacts: [&'a GroundContact; LANES],
    pub surfaces: &'a SurfaceFrames<'a>,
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
            lanes: Mask::first(transforms.len()),
            is_reset: Mask::ALL,
            ground_may_have_moved: Mask::ALL,
            was_restored: Mask::NONE,
            run: Run::default(),
            settings: [settings; LANES],
            transforms: padded(transforms),
            rests: [NO_REST; LANES],
            contacts: [contact; LANES],
            surfaces: &SurfaceFrames::NONE,
            caches: None,
            models: None,
            parents: None,
        }
    }

    /// Works out the rest of a packet, whose settings, local pose and last alignment have been read.
    #[inline(always)]
    fn fill_in(
        &self,
        settings: &mut Settings,
        previous: &mut Previous,
        storage: &mut PacketStorage,
        ground: &Ground,
        around: &mut impl Neighbourhood,
    ) {
        let PacketStorage { placement, motion, stillness } = storage;
        previous.was_restored = self.was_restored;
        let mut centre = |lane: usize| around.centre(self.settings[lane].up);
        placement.read(&self.parents, settings, previous, &mut centre);
        if settings.uses(Uses::Underside).any() {
            underside::lay_down(settings, previous, ground, placement);
            if (settings.uses(Uses::KeepsLean) & settings.uses(Uses::Cling)).any() {
                // A clinger's up is its top.
                placement.locate(settings, previous, &mut centre);
            }
        }

        let mut undecided = motion.read(settings, placement, previous);
        if self.run.takes_shortcuts {
            undecided &=
                !motion.take_steps(undecided & !self.ground_may_have_moved, settings, previous);
        }
        *stillness = Stillness::default();
        if undecided.any() {
            *stillness =
                self.judge_against_ground(undecided, settings, placement, previous, motion, around);
            settings.active &= !stillness.is_idle;
        }
        if !ground.changes.edited.is_empty() {
            follow_edits(!stillness.keeps_plane, settings, placement, previous, motion, ground);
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
        lanes: Mask,
        settings: &Settings,
        placement: &mut Placement,
        previous: &mut Previous,
        motion: &mut Motion,
        around: &mut impl Neighbourhood,
    ) -> Stillness {
        let start = placement.local.translation;
        let mut ground = GroundMove::new(placement, previous, motion.tolerance);
        ground.has_turned &= lanes;
        let may_be_still = motion.decide(lanes, self.run, &ground, settings, placement, previous);
        let mut stillness = Stillness::default();
        if may_be_still.any() {
            let is_edited = may_be_still.filter(|lane| self.is_edited(lane));
            let is_disturbed = |lane| around.is_disturbed(lane);
            stillness = Stillness::judge(
                is_edited,
                is_disturbed,
                &ground,
                settings,
                placement,
                previous,
                motion,
            );
        }
        riding::go_with_ground((&ground, motion), settings, placement, previous);
        let up_may_have_turned = ground.has_turned & settings.uses_any([Uses::Planet, Uses::Cling]);
        if (up_may_have_turned | !placement.local.translation.simd_eq(start)).any() {
            placement.locate(settings, previous, &mut |lane| around.centre(self.settings[lane].up));
        }
        stillness
    }
}

/// Moves the last hit of each snapped entity among some `lanes` to where an edit of its ground has taken it.
fn follow_edits(
    lanes: Mask,
    settings: &Settings,
    placement: &Placement,
    previous: &mut Previous,
    motion: &mut Motion,
    ground: &Ground,
) {
    let points = previous.point();
    for lane in lanes & settings.uses(Uses::Snap) & motion.is_standing(previous) {
        let (point, up) = (points.at(lane), placement.up.direction.at(lane));
        if let Some(rise) = ground.rise_by_edit(previous.contacts[lane].surface, point, up) {
            previous.moved_by_edit.set(lane, (up * rise).as_vec3());
            motion.move_ground(lane, (up * rise).as_vec3());
        }
    }
}
