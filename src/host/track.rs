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

impl Track {
    /// Where the part would be now if it had stayed at its anchor, in world space.
    ///
    /// `None` if it has no anchor, or was teleported to its `place`. For an aligned host the core has decided
    /// that. For any other, the core's guess is made with a step height of at least `own_step`, in world units.
    pub fn earlier_place(
        &mut self,
        due: &Due,
        host: &Host,
        place: &DAffine3,
        own_step: f32,
    ) -> Option<DAffine3> {
        let last_teleports = core::mem::replace(&mut self.teleports, host.teleports);
        if due.was_teleported || last_teleports != host.teleports {
            return None;
        }
        let (surface, anchor) = self.anchor?;
        let earlier = *host.ground.surface(surface)?.to_world() * anchor;
        if host.teleports != Teleports::Guessed {
            return Some(earlier);
        }
        let moved = (place.translation - earlier.translation).as_vec3a();
        let up = host.vertical_at(place.translation).up.as_vec3a();
        let step_height = host.settings.step_height.max(own_step);
        // Nothing snaps a host that is not aligned, so it is free to fall.
        let can_fall = true;
        (!is_teleport(moved, up, step_height, can_fall)).then_some(earlier)
    }

    /// Anchors the part at a `place` in world space, or leaves it with no anchor if it is on no `surface`.
    pub fn anchor(&mut self, host: &Host, surface: Option<Entity>, place: &DAffine3) {
        let surface = surface.and_then(|surface| host.ground.surface(surface));
        self.anchor =
            surface.map(|surface| (surface.entity, surface.to_world().inverse() * *place));
    }
}
