//! Stage 6: the one plane that an entity's hits amount to, or why there is none.

use bevy::{math::DVec3, prelude::*};

use super::{
    floor,
    gather::Input,
    level::{Levels, Samples},
    plane::{Sample, fit_plane},
    probe::{Centres, Rims},
    raycast::Raycaster,
};
use crate::{
    ground::{Batch, GroundMiss, Hit, Probe},
    math::angle_between,
};

/// What an entity stands on, in world space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub surface: Entity,
    /// Where the line through its foot meets the plane.
    pub point: DVec3,
    pub normal: Vec3,
    /// Whether it is too steep to stand on, and only keeps the entity from falling through.
    pub too_steep: bool,
}

pub(super) fn find(
    inputs: &[Input],
    centres: &Centres,
    rims: &Rims,
    ground: &mut Raycaster,
    planes: &mut Batch<Result<Plane, GroundMiss>>,
) {
    for (index, input) in inputs.iter().enumerate() {
        let (probe, span) = (&centres.probes[index], rims.spans[index].clone());
        let hit = match span.is_empty() {
            true => centres.hits[index],
            false => {
                let mut samples = Samples::new();
                collect(
                    probe,
                    &centres.hits[index],
                    &rims.probes[span.clone()],
                    &rims.hits[span],
                    &mut samples,
                );
                fit_footprint(input, probe, &mut samples, ground).map_or(centres.hits[index], Ok)
            }
        };
        planes.push(if input.coasts() { Ok(input.last.plane()) } else { judge(input, probe, hit) });
    }
}

#[inline(always)]
fn judge(input: &Input, probe: &Probe, hit: Result<Hit, GroundMiss>) -> Result<Plane, GroundMiss> {
    let can_fall = input.settings.can_fall();
    let Hit { surface, height, normal } = if can_fall { floor::judge(input, hit?)? } else { hit? };
    match is_too_steep(normal, input) {
        true if !can_fall => Err(GroundMiss::TooSteep),
        too_steep => Ok(Plane { surface, point: probe.point_at(height), normal, too_steep }),
    }
}

#[inline(always)]
fn collect(
    probe: &Probe,
    centre: &Result<Hit, GroundMiss>,
    probes: &[Probe],
    hits: &[Result<Hit, GroundMiss>],
    samples: &mut Samples,
) {
    let mut add = |at: &Probe, hit: &Result<Hit, GroundMiss>, is_corner| {
        if let &Ok(Hit { surface, height, normal }) = hit {
            samples.push(Sample {
                offset: at.foot - probe.foot,
                height,
                normal,
                surface,
                is_corner,
            });
        }
    };
    add(probe, centre, false);
    probes.iter().zip(hits).enumerate().for_each(|(line, (at, hit))| add(at, hit, line < 4));
}

#[inline(never)]
fn fit_footprint(
    input: &Input,
    probe: &Probe,
    samples: &mut Samples,
    ground: &mut Raycaster,
) -> Option<Hit> {
    let step = f64::from(input.settings.step_height) + probe.rounding();
    Levels { probe, step, drove: input.is_standing() }.keep_one(samples, ground);
    let surface = samples.first()?.surface;
    // With a plane's worth of corners the rest is left out: on a crest it would only add a wobble.
    if samples.iter().filter(|it| it.is_corner).count() >= 3 {
        samples.retain(|it| it.is_corner);
    }
    let (height, normal) = fit_plane(samples, probe.up);
    Some(Hit { surface, height, normal })
}

#[inline]
fn is_too_steep(normal: Vec3, input: &Input) -> bool {
    /// Radians. Ground of exactly the limit must not be lost to rounding.
    const ROUNDING: f32 = 1e-6;

    let slope = || angle_between(normal, input.up.direction.as_vec3());
    input.settings.max_slope.is_some_and(|most| slope() > most + ROUNDING)
}
