//! How far to lean: the percentage, then the limits, then easing.

use core::f32::consts::{FRAC_PI_2, PI};

use bevy::math::{Quat, Vec3, Vec3A, ops};

use crate::{
    align::{
        heading::{tilted, up_axis},
        input::Input,
        rest::{Attitude, Rest},
        support::Footing,
    },
    ground::{BATCH, Batch},
    math::{angle_between, partial_arc, partial_arcs, rotation_arc},
    settings::{AlignToNormal, AlignUp, HeadingMode, OnMiss, PitchLimits, TiltAxes},
};

/// Easing ends this near its goal, in radians: far less than a pixel on anything in view.
const SETTLED: f32 = 1e-4;
/// The smallest step of easing, in radians. A smaller one would be lost in rounding, for ever.
const SMALLEST_STEP: f32 = 1e-6;

/// A finished rotation.
pub(super) struct Tilt {
    /// In the parent's space.
    pub rotation: Quat,
    /// The up axis that easing is heading for, in world space.
    pub goal: Vec3A,
    pub settled: bool,
}

/// Shares of arcs, which are collected so as to be solved together in SIMD lanes.
struct Arcs {
    from: [Vec3; BATCH],
    to: [Vec3; BATCH],
    fractions: [f32; BATCH],
    solved: [Quat; BATCH],
}

impl Arcs {
    #[inline(always)]
    fn set(&mut self, lane: usize, from: Vec3A, to: Vec3A, fraction: f32) {
        (self.from[lane], self.to[lane], self.fractions[lane]) = (from.into(), to.into(), fraction);
    }

    fn solve(&mut self, count: usize) {
        partial_arcs(&self.from, &self.to, &self.fractions, &mut self.solved[..count]);
    }
}

/// A clinger's rest is carried onto its new ground.
pub(super) fn solve(
    inputs: &[Input],
    rests: &mut [Rest],
    planes: &[Footing],
    seconds: f32,
    tilts: &mut Batch<Tilt>,
) {
    let zeros = [Vec3::ZERO; BATCH];
    let mut arcs =
        Arcs { from: zeros, to: zeros, fractions: [0.0; BATCH], solved: [Quat::IDENTITY; BATCH] };
    for (lane, ((input, rest), plane)) in (0..BATCH).zip(inputs.iter().zip(&mut *rests).zip(planes))
    {
        let normal = plane.as_ref().ok().filter(|plane| !plane.too_steep).map(|plane| plane.normal);
        if let Some(normal) = normal.filter(|_| input.clings()) {
            *rest = rest.carried_to(normal, input);
        }
        let (stance, AlignToNormal { percent, axes, .. }) = (rest.attitude.stance, input.settings);
        let from = up_axis(stance);
        match normal.filter(|_| *percent > 0.0 && !input.clings()) {
            Some(normal) => arcs.set(
                lane,
                from,
                within_axes(normal, stance, *axes),
                if *percent < 100.0 { percent / 100.0 } else { 1.0 },
            ),
            None => arcs.set(lane, from, from, 0.0),
        }
    }
    arcs.solve(inputs.len());

    let mut easing = Batch::new();
    for (lane, (input, Rest { attitude: rest, .. })) in (0..BATCH).zip(inputs.iter().zip(&*rests)) {
        let (settings, arc) = (input.settings, arcs.solved[lane]);
        let stance = arc * rest.stance;
        let limited = within_limits(stance, rest, settings);
        let goal = limited.unwrap_or_else(|| up_axis(stance));
        let step = easing_step(input, goal, seconds);
        let rotation = match (step, limited) {
            (Some((start, share)), _) => {
                // No lane that is yet to be read is overwritten.
                arcs.set(easing.len(), start, goal, share);
                easing.push(lane);
                rest.rotation
            }
            (None, None) if arc == Quat::IDENTITY => rest.rotation,
            (None, None) if settings.heading == HeadingMode::ShortestArc => {
                input.space.rotation_for(stance)
            }
            (None, _) => rotation_to(goal, input, rest),
        };
        tilts.push(Tilt { rotation, goal, settled: step.is_none() });
    }
    arcs.solve(easing.len());

    for ((&lane, &start), &step) in easing.iter().zip(&arcs.from).zip(&arcs.solved) {
        let (input, rest) = (&inputs[lane], &rests[lane].attitude);
        // The lagging axis is fixed in the world, so a turn would make a bicycle roll.
        let axes = if input.clings() { TiltAxes::Both } else { input.settings.axes };
        tilts[lane].rotation =
            rotation_to(within_axes(step * Vec3A::from(start), rest.stance, axes), input, rest);
    }
}

/// The rotation that tilts rest until its up axis is `axis`.
#[inline(never)]
fn rotation_to(axis: Vec3A, input: &Input, rest: &Attitude) -> Quat {
    let stance = tilted(rest.stance, axis.normalize(), input.up.axis, input.settings.heading);
    input.space.rotation_for(stance.normalize())
}

/// The up axis that easing starts from and the share of the way that it goes, unless it arrives.
#[inline(always)]
fn easing_step(input: &Input, goal: Vec3A, seconds: f32) -> Option<(Vec3A, f32)> {
    let Input { settings, last, space, .. } = input;
    let applied =
        (settings.half_life > 0.0 && last.memory.has_landed).then(|| input.rest.applied())??;
    // While it was held, the game was free to tumble it.
    let held = !last.is_hit() && settings.on_miss == OnMiss::Hold;
    let axis_of = |rotation: Quat| up_axis(space.stance_of(rotation.normalize()));
    let mut start = axis_of(if held { input.rotation } else { applied });
    if let (AlignUp::AwayFrom(_), Some(rest), false) = (settings.up, input.rest.get(), held) {
        // Tilt lags behind the ground, but not behind gravity.
        start = rotation_arc(axis_of(rest).into(), input.up.axis.into()) * start;
    }
    let (remaining, kept) = (start.distance(goal), ops::exp2(-seconds / settings.half_life));
    let least = if seconds > 0.0 { SMALLEST_STEP / remaining } else { 0.0 };
    (remaining * kept >= SETTLED).then_some((start, least.max(1.0 - kept)))
}

/// The up axis that the limits leave, if that is not the stance's own.
#[inline(always)]
fn within_limits(stance: Quat, rest: &Attitude, settings: &AlignToNormal) -> Option<Vec3A> {
    // A roll past 90° would read as a pitch of 180°.
    let limits_pitch =
        settings.pitch_limits != PitchLimits::NONE && settings.axes != TiltAxes::Roll;
    let most = settings.max_tilt.filter(|&most| most < PI);
    if !limits_pitch && most.is_none() {
        return None;
    }
    let free = Vec3::from(up_axis(stance));
    let axis =
        if limits_pitch { within_pitch(free, rest.stance, settings.pitch_limits) } else { free };
    let axis = most.map_or(axis, |most| within_cone(axis, up_axis(rest.stance).into(), most));
    (axis != free).then(|| axis.into())
}

#[inline(always)]
fn within_axes(axis: Vec3A, rest: Quat, axes: TiltAxes) -> Vec3A {
    let locked = match axes {
        TiltAxes::Both => return axis,
        TiltAxes::Pitch => rest * Vec3A::X,
        TiltAxes::Roll => rest * Vec3A::Z,
    };
    (axis - locked * axis.dot(locked)).normalize_or(up_axis(rest))
}

fn within_pitch(axis: Vec3, rest: Quat, limits: PitchLimits) -> Vec3 {
    let limit = |radians| if radians < FRAC_PI_2 { radians } else { PI };
    let local = rest.conjugate() * axis;
    // With the nose up, the axis leans back, toward +Z.
    let pitch = ops::atan2(local.z, local.y);
    let allowed = pitch.clamp(-limit(limits.nose_down), limit(limits.nose_up));
    if allowed == pitch {
        return axis;
    }
    let (sin, cos) = ops::sin_cos(allowed);
    let length = ops::hypot(local.y, local.z);
    rest * Vec3::new(local.x, length * cos, length * sin)
}

fn within_cone(axis: Vec3, centre: Vec3, most: f32) -> Vec3 {
    let angle = angle_between(centre, axis);
    match angle > most {
        true => partial_arc(centre, axis, most / angle) * centre,
        false => axis,
    }
}
