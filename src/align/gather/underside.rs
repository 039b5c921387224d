//! Which side of a model is down, for an entity that lies as it is turned.

use bevy::{math::FloatOrd, prelude::*};

use super::{placement::Placement, previous::Previous, settings::Settings};
use crate::contact::state::{Footing, PackedDirection};
use crate::ground::{Ground, Ray};
use crate::simd::*;
use crate::{align::options::Uses, math::rotation_arc};

/// Makes the side that is up at rest the entity's up axis, so that later stages tilt it as they do any other,
/// and puts its foot at the bottom of the model.
pub(crate) fn lay_down(
    settings: &Settings,
    previous: &Previous,
    ground: &Ground,
    placement: &mut Placement,
) {
    for lane in settings.uses(Uses::Underside) {
        let mut top = *settings.each[lane].model_up;
        if settings.uses(Uses::KeepsLean).test(lane) {
            placement.tops[lane] = if settings.uses(Uses::Cling).test(lane) {
                find_top_of_clinger(settings, previous, placement, ground, lane)
            } else {
                find_top(settings, previous, placement, lane)
            };
            top = placement.tops[lane].get().unwrap_or(top);
            placement.space.set_model_up(lane, top);
        }
        if let Some(shape) = settings.pattern(lane).shape() {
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

/// A clinger has no up but its own. So until it has found ground, it tries each of its six sides for a bottom.
///
/// Ground that it nearly touches comes first. Next comes the ground under its usual bottom, and then the nearest.
/// Gives none for its usual top.
fn find_top_of_clinger(
    settings: &Settings,
    previous: &Previous,
    placement: &Placement,
    ground: &Ground,
    lane: usize,
) -> PackedDirection {
    /// The cosine of 60°. Any plane faces one of six sides by more than this.
    const FACING: f32 = 0.5;
    const SIDES: [Vec3; 6] = [Vec3::Y, Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z, Vec3::NEG_Y];

    let state = &previous.contacts[lane].state;
    if state.footing != Footing::NotYet {
        return state.top;
    }
    let rest = previous.has_rest.select(previous.rest, placement.local.rotation).normalize();
    let to_world = placement.space.parent_matrix(lane) * Mat3A::from_quat(rest.at(lane));
    let middle = placement.position.at(lane) + (to_world * placement.foot.at(lane)).as_dvec3();
    let shape = settings.pattern(lane).shape();
    let length = shape.map_or(0.0, |shape| shape.length_through(placement.matrix(lane, &rest)));
    let step = settings.step_height.at(lane);
    let from_upright = rotation_arc(Vec3::Y, *settings.each[lane].model_up);

    let candidates = SIDES.into_iter().filter_map(|side| {
        let up = (to_world * (from_upright * side)).try_normalize()?;
        let ray = Ray {
            step,
            layers: settings.layers[lane],
            body: placement.space.bodies()[lane],
            ..Ray::new(middle, up.as_dvec3())
        };
        // The entity's own mesh may be ground. Which other carriers it may stand on is not known yet.
        let hit = ground.find(&ray, &|surface| surface.carriers.is_empty()).ok()?;
        let distance = hit.height.abs() as f32;
        let is_near = distance <= step + length / 2.0;
        let is_faced = hit.normal.dot(up.into()) > FACING && (hit.upward || side == Vec3::Y);
        is_faced.then_some(((is_near, side == Vec3::Y, FloatOrd(-distance)), side))
    });
    match candidates.max_by_key(|&(rank, _)| rank) {
        Some((_, side)) if side != Vec3::Y => PackedDirection::new(from_upright * side),
        _ => PackedDirection::default(),
    }
}
