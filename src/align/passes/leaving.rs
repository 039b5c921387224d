//! An entity that leaves `AlignUp::Cling` or a planet for a fixed up.
//!
//! Its rest has been carried along, and stands on its last ground. Left so, that lean would count as its own,
//! and the percentage would have no effect.

use bevy::prelude::*;

use crate::settings::{AlignToNormal, AlignUp, RestRotation};
use crate::{align::options::Uses, contact::state::State};
use crate::{math::rotation_arc, world::hierarchy::WorldTransform};

/// The new up, if the settings have left one that carries rest along since the entity's `last` alignment.
pub(super) fn new_fixed_up(settings: &AlignToNormal, last: &State) -> Option<Dir3> {
    let was_carried = last.options.uses(Uses::Cling) || last.options.uses(Uses::Planet);
    match settings.up {
        AlignUp::Fixed(up) if was_carried => Some(up),
        _ => None,
    }
}

/// `rest`, tilted by the shortest arc until its `top` is along `up`. `None` if the plugin has not written it.
pub(super) fn stood_along(
    up: Dir3,
    top: Vec3,
    rest: &RestRotation,
    parent: Option<&WorldTransform>,
) -> Option<RestRotation> {
    let (rest, applied) = (rest.get()?.normalize(), rest.applied()?);
    let up = parent.map_or(*up, |it| (it.matrix().inverse() * up.as_dvec3()).as_vec3());
    Some(RestRotation::with_applied((rotation_arc(rest * top, up) * rest).normalize(), applied))
}
