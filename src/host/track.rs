//! How far a part has come over its ground.

use bevy::{math::DAffine3, prelude::*};

use super::rays::{Host, Teleports};
use super::watchlist::Due;
use crate::align::is_teleport;

/// Where a part last was, in the space of the surface that it was on.
///
/// So ground that takes the part along, and a shift of the whole world, are no move.
#[derive(Default)]
pub(crate) struct Track {
    anchor: Option<(Entity, DAffine3)>,
    teleports: Teleports,
}

/// How a part has come to its place.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    /// It is new, or was teleported.
    Appeared,
    /// It has moved from here, which is where it would be now if it had stayed at its anchor. In world space.
    From(DAffine3),
    /// It has no anchor to tell by.
    Untracked,
}

impl Track {
    /// How the part has come to its `place` in world space.
    ///
    /// Whether an aligned host was teleported, the core has decided. For any other, the core's guess is made with a
    /// step height of at least `own_step`, in world units.
    pub fn arrival(&mut self, due: &Due, host: &Host, place: &DAffine3, own_step: f32) -> Arrival {
        let last_teleports = core::mem::replace(&mut self.teleports, host.teleports);
        if due.was_teleported || last_teleports != host.teleports {
            return Arrival::Appeared;
        }
        let Some(earlier) = self.anchor_in_world(host) else { return Arrival::Untracked };
        if host.teleports != Teleports::Guessed {
            return Arrival::From(earlier);
        }
        let moved = (place.translation - earlier.translation).as_vec3a();
        let up = host.vertical_at(place.translation).up.as_vec3a();
        let step_height = host.settings.step_height.max(own_step);
        // Nothing snaps a host that is not aligned, so it is free to fall.
        let can_fall = true;
        if is_teleport(moved, up, step_height, can_fall) {
            Arrival::Appeared
        } else {
            Arrival::From(earlier)
        }
    }

    fn anchor_in_world(&self, host: &Host) -> Option<DAffine3> {
        let (surface, anchor) = self.anchor?;
        Some(*host.ground.surface(surface)?.to_world() * anchor)
    }

    /// Anchors the part at a `place` in world space, or leaves it with no anchor if it is on no `surface`.
    pub fn anchor(&mut self, host: &Host, surface: Option<Entity>, place: &DAffine3) {
        let surface = surface.and_then(|surface| host.ground.surface(surface));
        self.anchor =
            surface.map(|surface| (surface.entity, surface.to_world().inverse() * *place));
    }
}

impl Arrival {
    pub fn earlier_place(self) -> Option<DAffine3> {
        match self {
            Self::From(place) => Some(place),
            Self::Appeared | Self::Untracked => None,
        }
    }
}
