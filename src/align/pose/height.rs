//! Putting an entity on the ground.

use crate::align::gather::{Gathered, Move};
use crate::align::stillness::pose::keeps_height;
use crate::align::touch::{Tilted, Touch};
use crate::align::{options::Uses, probe::STEEPEST, rest::Rest, support::GroundPlane, tilt::Tilt};
use crate::simd::*;

/// Where a snap puts an entity. Heights are world units along up.
pub(crate) struct Height {
    /// In the parent's space.
    pub translation: Vec3x8,
    /// The lanes that are snapped. The heights mean nothing in the others.
    pub snapped: Mask,
    /// From the ground that the entity was on to the plane.
    pub rise: f32x8,
    /// From the plane to where the foot would be at rest.
    pub lift: f32x8,
    /// From there to where the foot is shown, while it eases over a step.
    pub step_lag: f32x8,
}

pub(crate) fn solve_height(tilted: &Tilted, touch: &Touch, seconds: f32) -> Height {
    let &Tilted { packet, rest, plane, tilt, .. } = tilted;
    let Gathered { settings, placement, previous, motion, stillness } = packet;
    let (snapped, clings) = (settings.uses(Uses::Snap) & plane.found, settings.uses(Uses::Cling));
    let up = placement.up.axis.replace_where(clings, || plane.normal);
    let mut shift = plane.point - placement.position;
    shift.set_where(placement.has_foot | settings.uses(Uses::SnapOffset), || {
        let mut foot = placement.position;
        rest.move_to_foot(&mut foot, settings, placement, || {
            (clings & plane.holds()).select(up.as_dvec3(), placement.up.direction)
        });
        plane.point - foot
    });
    let mut under = plane.normal;
    let supported = snapped & settings.uses(Uses::Support);
    under.set_where(supported, || placement.space.rotation_in_world(tilt.rotation).up());
    let mut lift = touch.under_foot;
    lift.map_where(placement.has_foot, |it| it + swing_of_foot(&under, &up, tilt));
    lift.set_where(touch.lies, || touch.first_contact);
    lift.map_where(settings.uses(Uses::BaseRadius) | settings.uses(Uses::Embed), |it| {
        it - sink(&under, &up, packet, rest, tilt)
    });
    lift.map_where(touch.is_planted, |it| it.fast_min(touch.no_gap));
    let stays = keeps_height(packet, plane);
    shift.set_where(stays, || (up * previous.get::<f32x8>(|it| it.sink_depth)).as_dvec3());
    lift.set_where(stays, || previous.get(|it| -it.sink_depth - it.step_lag));

    let rise = shift.as_vec3().dot(up) - motion.sink_depth;
    let is_sprung =
        settings.uses_any([Uses::Suspension, Uses::Underside]) & settings.uses(Uses::Easing);
    let eases =
        snapped & (settings.uses(Uses::StepEasing) | is_sprung) & !motion.is(Move::Teleported);
    let step_lag = f32x8::ZERO.replace_where(eases, || {
        let mut step = sudden_rise(packet, plane, lift, up);
        // An edit, such as that which lays a creature down, gives it another foot. All that this changes is sudden.
        let is_laid_down =
            settings.uses(Uses::Underside) & stillness.is_edited & previous.had_ground;
        step.set_where(is_laid_down, || {
            shift.as_vec3().dot(up) + lift + previous.get::<f32x8>(|state| state.step_lag)
        });
        ease_step(packet, plane, step, seconds)
    });
    shift.map_where(!(lift + step_lag).simd_eq(0.0), |shift| {
        shift + up.as_dvec3() * widen(lift + step_lag)
    });
    placement.space.put_in_parent(&mut shift);
    let start = placement.local.translation;
    let mut translation = (start.as_dvec3() + shift).as_vec3();
    translation.set_where(!snapped | is_rounding(shift.as_vec3(), start), || start);
    Height { translation, snapped, rise, lift, step_lag }
}

/// How far above ground with this `normal` the foot has to be at rest, for it to touch after tilting.
fn swing_of_foot(normal: &Vec3x8, up: &Vec3x8, tilt: &Tilt) -> f32x8 {
    -tilt.swing.dot(*normal) / up.dot(*normal).fast_max(STEEPEST.into())
}

/// How far to sink into ground with this `normal`: by the embed, or until the downhill rim of the base radius
/// touches, whichever is deeper.
fn sink(
    normal: &Vec3x8,
    up: &Vec3x8,
    Gathered { settings, placement, .. }: &Gathered,
    rest: &Rest,
    tilt: &Tilt,
) -> f32x8 {
    let rim = f32x8::ZERO.replace_where(settings.uses(Uses::BaseRadius), || {
        settings.get::<f32x8>(|settings| settings.base_radius) * tilt.goal.cross(*normal).length()
    });
    let mut embed = f32x8::ZERO;
    embed.set_each(settings.uses(Uses::Embed), |lane| {
        settings.each[lane].embed * rest.model_height(settings, placement, lane)
    });
    embed.fast_max(rim / up.dot(*normal).fast_max(STEEPEST.into()))
}

/// The step that each entity has just taken: the part of its rise that no slope accounts for.
///
/// To a vehicle, all that its tyres do to its height is a step, such as half of a kerb when its front climbs one.
fn sudden_rise(
    Gathered { settings, previous, motion, .. }: &Gathered,
    plane: &GroundPlane,
    lift: f32x8,
    up: Vec3x8,
) -> f32x8 {
    let way = (plane.point - previous.point()).as_vec3();
    let sink_depth = previous.get::<f32x8>(|state| state.sink_depth);
    let height = way.dot(up) + lift + sink_depth + previous.get::<f32x8>(|state| state.step_lag);
    let run = way.reject_from_normalized(up);
    // Ground with one crease in it rises by something between what its two faces would.
    let rise = |normal: Vec3x8| -run.dot(normal) / up.dot(normal);
    let before = rise(previous.normal());
    let after = rise(plane.normal);
    let step = height - height.max(before.min(after)).min(before.max(after));
    // Ground that is edited or swapped under a parked vehicle is no bump.
    let can_step =
        settings.uses(Uses::StepEasing) | settings.uses(Uses::Suspension) & motion.was_moved();
    (can_step & previous.had_ground).select(step, f32x8::ZERO)
}

/// The step lag: what is left of the last one, and of a `step` that the entity has just taken.
fn ease_step(
    Gathered { settings, previous, motion, .. }: &Gathered,
    plane: &GroundPlane,
    step: f32x8,
    seconds: f32,
) -> f32x8 {
    /// World units: far less than a pixel on anything in view.
    const SETTLED: f32 = 1e-4;

    let least = SETTLED + motion.tolerance;
    let lag = previous.get::<f32x8>(|state| state.step_lag);
    let vehicles = plane.vehicles();
    let held = lag.replace_where(vehicles, || lag + plane.suspension.landing_height);
    let lag = held.replace_where(step.abs().simd_gt(least), || held - step);
    f32x8::ZERO.replace_where(!lag.simd_eq(0.0), || {
        let half_life = settings.get::<f32x8>(|settings| {
            if settings.step_easing > 0.0 { settings.step_easing } else { settings.half_life }
        });
        let kept = (-seconds / half_life).exp2();
        let mut lag = lag * kept;
        // A game that sets the step easing has asked for all of the lag.
        lag.map_where(vehicles & !settings.uses(Uses::StepEasing), |lag| {
            let allowed = plane.suspension.allowed_lag();
            lag.fast_max(-allowed).fast_min(allowed.fast_max(held * kept))
        });
        lag.abs().simd_gt(least).select(lag, f32x8::ZERO)
    })
}

/// Whether a `shift` is no more than the rounding of the coordinates that it would change. Chasing that
/// would make a snapped entity creep.
fn is_rounding(shift: Vec3x8, translation: Vec3x8) -> Mask {
    /// A coordinate that takes less than this share of the shift is not one that it changes.
    const NEGLIGIBLE: f32 = 1e-4;

    let (from, size) = (translation.abs(), shift.abs());
    size.max_abs_element().simd_le(3.0 * f32::EPSILON * from.max_abs_element()).and(|| {
        let distance = size.element_sum();
        let changed = |from: f32x8, size: f32x8| {
            size.simd_gt(distance * NEGLIGIBLE).select(from, f32x8::ZERO)
        };
        let changed = changed(from.x, size.x) + changed(from.y, size.y) + changed(from.z, size.z);
        distance.simd_le(changed * f32::EPSILON)
    })
}
