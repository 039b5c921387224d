//! Putting an entity on the ground.

use bevy::math::Vec3;

use crate::{
    align::{gather::Input, probe::PacketRays, rest::Rest, state::Uses, support::GroundPlane},
    settings::Support,
    simd::*,
};

/// The cosine of 84°. On steeper ground, what is divided by it would grow without bound.
const STEEPEST: f32 = 0.1;

/// A rest, and how it has been tilted.
pub(crate) struct Tilted<'a> {
    pub rest: &'a Rest,
    /// In the parent's space.
    pub rotation: &'a Quatx8,
    /// The up axis that easing is heading for, in world space.
    pub goal: &'a Vec3x8,
}

/// Where a snap puts an entity, in world units along up.
pub(crate) struct Height {
    /// The lanes that are snapped. The rest mean nothing.
    pub snapped: Mask,
    /// From the level that it was on to the plane.
    pub rise: f32x8,
    /// From the plane to where its foot would be at rest.
    pub lift: f32x8,
    /// From there to where it is shown, while it makes up a step.
    pub step_lag: f32x8,
}

/// Sets `it` to the translation, in the parent's space.
#[inline(always)]
pub(crate) fn snap(
    input: &Input,
    tilt: &Tilted,
    plane: &GroundPlane,
    lines: PacketRays,
    seconds: f32,
    it: &mut Vec3x8,
) -> Height {
    let (snapped, clings) = (input.uses(Uses::Snap) & plane.found, input.uses(Uses::Cling));
    let up = input.up.axis.replace_where(clings, || plane.normal);
    let mut foot = input.origin;
    tilt.rest.move_to_foot(&mut foot, input, || {
        (clings & plane.holds()).select(up.as_dvec3(), input.up.direction)
    });
    let mut shift = plane.point - foot;
    let mut lift = lift(input, &plane.normal, tilt, &up);
    lift.set_where(snapped & input.uses(Uses::Support), || {
        supported_lift(input, plane, tilt, &up, lines)
    });
    let stays = input.reuses_hit & clings;
    shift.set_where(stays, || (up * input.last::<f32x8>(|it| it.state.sink_depth)).as_dvec3());
    lift.set_where(stays, || input.last(|it| -it.state.sink_depth - it.state.step_lag));

    let rise = shift.as_vec3().dot(up) - input.sink_depth;
    let eases = snapped & input.uses(Uses::StepEasing) & !input.was_teleported;
    let step_lag = f32x8::ZERO.replace_where(eases, || step_lag(input, plane, lift, &up, seconds));
    shift.map_where(!(lift + step_lag).simd_eq(0.0), |shift| {
        shift + up.as_dvec3() * widen(lift + step_lag)
    });
    input.space.put_in_parent(&mut shift);
    *it = (input.translation.as_dvec3() + shift).as_vec3();
    it.set_where(!snapped | is_rounding(shift.as_vec3(), input.translation), || input.translation);
    Height { snapped, rise, lift, step_lag }
}

/// How far above ground with this `normal` the foot has to be at rest, for it to touch after tilting.
#[inline(always)]
fn lift(input: &Input, normal: &Vec3x8, tilt: &Tilted, up: &Vec3x8) -> f32x8 {
    // Down, until the downhill rim of the base touches.
    let mut gap = f32x8::ZERO.replace_where(input.uses(Uses::BaseRadius), || {
        -base_radius(input, tilt.rest) * tilt.goal.cross(*normal).length()
    });
    gap.map_where(input.has_foot, |gap| {
        let swing = tilt.rest.rotation * input.foot - *tilt.rotation * input.foot;
        gap + input.space.vector_in_world(swing).dot(*normal)
    });
    gap.map_where(!gap.simd_eq(0.0), |gap| gap / up.dot(*normal).fast_max(STEEPEST.into()));
    gap
}

/// The radius of the base in world units: the one that is given, or the model's if that is larger.
fn base_radius(input: &Input, rest: &Rest) -> f32x8 {
    let given = input.setting::<f32x8>(|it| it.base_radius);
    given.replace_where(input.uses(Uses::Planted), || {
        let scale = Vec3x8::from_fn(|lane| input.own.transforms[lane].scale);
        let [across, along] = [Vec3::X, Vec3::Z].map(|axis| {
            let local = scale * input.space.vector_in_model(Vec3x8::splat(axis));
            input.space.vector_in_world(rest.rotation * local).length()
        });
        // Under uneven scale, both the scaled circle and the scaled bounds hold the base.
        let of_circle = f32x8::from_fn(|lane| input.bases[lane].radius) * across.max(along);
        let half = Vec3x8::from_fn(|lane| input.bases[lane].half_size.extend(0.0));
        let of_bounds = Vec3x8::new(half.x * across, half.y * along, f32x8::ZERO).length();
        given.max(of_circle.min(of_bounds))
    })
}

/// The same for a base that has to clear the ground on all its lines, or to reach down to it.
#[inline(never)]
fn supported_lift(
    input: &Input,
    plane: &GroundPlane,
    tilt: &Tilted,
    up: &Vec3x8,
    lines: PacketRays,
) -> f32x8 {
    let axis = input.space.to_world(*tilt.rotation).up();
    let side = input.setting::<f32x8>(|it| if it.support == Support::Above { 1.0 } else { -1.0 });
    let (mut farthest, mut any) = (-f32x8::INFINITY, Mask::NONE);
    for (rays, hits) in lines.all() {
        let distance = side * (rays.point_at(hits.height) - plane.point).as_vec3().dot(axis);
        farthest = hits.found.select(farthest.max(distance), farthest);
        any |= hits.found;
    }
    let extreme = side * farthest / up.dot(axis).fast_max(STEEPEST.into());
    any.select(extreme, f32x8::ZERO) + lift(input, &axis, tilt, up)
}

/// How far above its true height the entity is to be shown, after any step that it has just taken.
#[inline(never)]
fn step_lag(input: &Input, plane: &GroundPlane, lift: f32x8, &up: &Vec3x8, seconds: f32) -> f32x8 {
    /// World units: far less than a pixel on anything in view.
    const SETTLED: f32 = 1e-4;

    let least = SETTLED + input.rounding;
    let (sink_depth, step_lag) = (input.sink_depth, input.last::<f32x8>(|it| it.state.step_lag));
    let way = (plane.point - input.last_point()).as_vec3() - input.ground_displacement;
    let (height, run) =
        (way.dot(up) + lift + sink_depth + step_lag, way.reject_from_normalized(up));
    // Ground with one crease in it rises by something between what its two faces would.
    let rise = |normal: Vec3x8| -run.dot(normal) / up.dot(normal);
    let (before, after) = (rise(input.last_normal()), rise(plane.normal));
    let step = height - height.max(before.min(after)).min(before.max(after));
    let step_lag =
        step_lag.replace_where(input.had_ground & step.abs().simd_gt(least), || step_lag - step);
    f32x8::ZERO.replace_where(!step_lag.simd_eq(0.0), || {
        let step_lag = step_lag * (-seconds / input.setting::<f32x8>(|it| it.step_easing)).exp2();
        step_lag.abs().simd_gt(least).select(step_lag, f32x8::ZERO)
    })
}

/// Whether a `shift` is no more than the rounding of the coordinates that it would change. Chasing that
/// would make a snapped entity creep.
#[inline(always)]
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
