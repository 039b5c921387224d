//! How far to lean: the percentage, then the limits, then easing.

use core::f32::consts::{FRAC_PI_2, PI};

use bevy::math::{Quat, Vec3, ops};

use crate::{
    align::{
        gather::Input,
        heading::tilted,
        rest::{Attitude, Rest},
        support::Plane,
    },
    ground::{Batch, GroundMiss},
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
    /// Rest, which for a clinger stands on its new ground.
    pub rest: Attitude,
    /// The up axis that easing is heading for, in world space.
    pub goal: Vec3,
    pub settled: bool,
}

/// Shares of arcs, which are collected so as to be solved together in SIMD lanes.
#[derive(Default)]
struct Arcs {
    from: Batch<Vec3>,
    to: Batch<Vec3>,
    fractions: Batch<f32>,
    solved: Batch<Quat>,
}

impl Arcs {
    #[inline(always)]
    fn push(&mut self, from: Vec3, to: Vec3, fraction: f32) {
        self.from.push(from);
        self.to.push(to);
        self.fractions.push(fraction);
        self.solved.push(Quat::IDENTITY);
    }

    fn solve(&mut self) {
        partial_arcs(&self.from, &self.to, &self.fractions, &mut self.solved);
    }
}

pub(super) fn solve(
    inputs: &[Input],
    rests: &[Rest],
    planes: &[Result<Plane, GroundMiss>],
    seconds: f32,
    tilts: &mut Batch<Tilt>,
) {
    let (mut attitudes, mut leans, mut steps) = (Batch::new(), Arcs::default(), Arcs::default());
    for ((input, rest), plane) in inputs.iter().zip(rests).zip(planes) {
        let (mut rest, mut to, mut fraction) = (rest.attitude, Vec3::Y, 0.0);
        match plane {
            Ok(Plane { too_steep: true, .. }) | Err(_) => {}
            Ok(plane) if input.clings() => rest = rest.carried_to(plane.normal, &input.space),
            Ok(plane) => {
                to = within_axes(plane.normal, rest.stance, input.settings.axes);
                fraction = (input.settings.percent / 100.0).clamp(0.0, 1.0);
            }
        }
        let from = rest.stance * Vec3::Y;
        leans.push(from, if fraction > 0.0 { to } else { from }, fraction);
        attitudes.push(rest);
    }
    leans.solve();

    let mut easing = Batch::new();
    for (index, (input, rest)) in inputs.iter().zip(&attitudes).enumerate() {
        let (settings, from, arc) = (input.settings, leans.from[index], leans.solved[index]);
        let free = arc * from;
        let goal = within_limits(free, from, rest, settings);
        let step = easing_step(input, goal, seconds);
        let rotation = match step {
            Some((start, share)) => {
                steps.push(start, goal, share);
                easing.push(index);
                rest.rotation
            }
            None if goal == from => rest.rotation,
            None if goal == free && settings.heading == HeadingMode::ShortestArc => {
                input.space.rotation_for(arc * rest.stance)
            }
            None => rotation_to(goal, input, rest),
        };
        tilts.push(Tilt { rotation, rest: *rest, goal, settled: step.is_none() });
    }
    steps.solve();

    for ((&index, &start), &step) in easing.iter().zip(&steps.from).zip(&steps.solved) {
        let (input, rest) = (&inputs[index], &attitudes[index]);
        // The lagging axis is fixed in the world, so a turn would make a bicycle roll.
        let axes = if input.clings() { TiltAxes::Both } else { input.settings.axes };
        tilts[index].rotation =
            rotation_to(within_axes(step * start, rest.stance, axes), input, rest);
    }
}

/// The rotation that tilts rest until its up axis is `axis`.
#[inline(always)]
fn rotation_to(axis: Vec3, input: &Input, rest: &Attitude) -> Quat {
    let up = input.up.direction.as_vec3();
    input.space.rotation_for(tilted(rest.stance, axis.normalize(), up, input.settings.heading))
}

/// The up axis that easing starts from and the share of the way that it goes, unless it arrives.
#[inline(always)]
fn easing_step(input: &Input, goal: Vec3, seconds: f32) -> Option<(Vec3, f32)> {
    let Input { settings, last, space, .. } = input;
    let applied =
        (settings.half_life > 0.0 && last.memory.has_landed).then(|| input.rest.applied())??;
    // While it was held, the game was free to tumble it.
    let held = !last.is_hit() && settings.on_miss == OnMiss::Hold;
    let axis_of = |rotation: Quat| space.stance_of(rotation.normalize()) * Vec3::Y;
    let mut start = axis_of(if held { input.transform.rotation } else { applied });
    if let (AlignUp::AwayFrom(_), Some(rest), false) = (settings.up, input.rest.get(), held) {
        // Tilt lags behind the ground, but not behind gravity.
        start = rotation_arc(axis_of(rest), input.up.direction.as_vec3()) * start;
    }
    let (remaining, kept) = (start.distance(goal), ops::exp2(-seconds / settings.half_life));
    let least = if seconds > 0.0 { SMALLEST_STEP / remaining } else { 0.0 };
    (remaining * kept >= SETTLED).then_some((start, least.max(1.0 - kept)))
}

#[inline(always)]
fn within_limits(mut axis: Vec3, from: Vec3, rest: &Attitude, settings: &AlignToNormal) -> Vec3 {
    // A roll past 90° would read as a pitch of 180°.
    if settings.pitch_limits != PitchLimits::NONE && settings.axes != TiltAxes::Roll {
        axis = within_pitch(axis, rest.stance, settings.pitch_limits);
    }
    settings.max_tilt.filter(|&most| most < PI).map_or(axis, |most| within_cone(axis, from, most))
}

#[inline]
fn within_axes(axis: Vec3, rest: Quat, axes: TiltAxes) -> Vec3 {
    let locked = match axes {
        TiltAxes::Both => return axis,
        TiltAxes::Pitch => rest * Vec3::X,
        TiltAxes::Roll => rest * Vec3::Z,
    };
    (axis - locked * axis.dot(locked)).normalize_or(rest * Vec3::Y)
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
