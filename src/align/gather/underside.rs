//! Which side of a model is down, for an entity that lies as it is turned.

use bevy::prelude::*;

use super::{placement::Placement, previous::Previous, settings::Settings};
use crate::simd::*;
use crate::{align::options::Uses, contact::state::PackedDirection};

/// Makes the side that is up at rest the entity's up axis, so that later stages tilt it as they do any other,
/// and puts its foot at the bottom of the model.
pub(crate) fn lay_down(settings: &Settings, previous: &Previous, placement: &mut Placement) {
    for lane in settings.uses(Uses::Underside) {
        let mut top = *settings.each[lane].model_up;
        if settings.uses(Uses::KeepsLean).test(lane) {
            placement.tops[lane] = find_top(settings, previous, placement, lane);
            top = placement.tops[lane].get().unwrap_or(top);
            placement.space.set_model_up(lane, top);
        }
        if let Some(shape) = placement.pattern(settings, lane).shape() {
            let (low, high) = shape.extent_along(placement.local.scale.at(lane) * top);
            let middle = placement.foot.at(lane);
            placement.foot.set(lane, middle + top * (low - middle.dot(top)));
            placement.lying_height.set(lane, high - low);
        }
    }
}

/// The top is chosen when rest is, and then kept: a parent that rocks, or a walk round a planet, must not roll
/// the entity onto another side.
fn find_top(
    settings: &Settings,
    previous: &Previous,
    Placement { local, space, up, .. }: &Placement,
    lane: usize,
) -> PackedDirection {
    let (known, rest, applied) =
        (previous.contacts[lane].state.top, previous.rest.at(lane), previous.applied.at(lane));
    // At 0 % the game's write is kept whole, and becomes rest.
    let is_rewritten = settings.fraction.at(lane) == 0.0
        && !up.radial.test(lane)
        && applied == rest
        && applied != local.written_rotation.at(lane);
    if known.get().is_some() && previous.has_applied.test(lane) && !is_rewritten {
        return known;
    }
    let has_rest = previous.has_rest.test(lane) && !is_rewritten;
    let rest: Quat = if has_rest { rest.normalize() } else { local.rotation.at(lane) };
    let mut up_in_parent = up.direction;
    space.put_in_parent(&mut up_in_parent);
    PackedDirection::new(rest.conjugate() * up_in_parent.at(lane).as_vec3())
}
