//! Stage 6: the one plane that an entity's hits amount to, or why there is none.

use arrayvec::ArrayVec;
use bevy::{math::DVec3, prelude::*};

use super::{
    gather::Input,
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
}

pub(super) fn find(
    inputs: &[Input],
    centres: &Centres,
    rims: &Rims,
    _: &mut Raycaster,
    planes: &mut Batch<Result<Plane, GroundMiss>>,
) {
    for (index, input) in inputs.iter().enumerate() {
        let (probe, span) = (&centres.probes[index], rims.spans[index].clone());
        let hit = match span.is_empty() {
            true => centres.hits[index],
            false => fit_footprint(
                probe,
                centres.hits[index],
                &rims.probes[span.clone()],
                &rims.hits[span],
            ),
        };
        planes.push(match hit {
            _ if input.coasts() => Ok(input.last.plane()),
            Ok(hit) if is_too_steep(hit.normal, input) => Err(GroundMiss::TooSteep),
            Ok(Hit { surface, height, normal }) => {
                Ok(Plane { surface, point: probe.point_at(height), normal })
            }
            Err(reason) => Err(reason),
        });
    }
}

#[inline(never)]
fn fit_footprint(
    probe: &Probe,
    centre: Result<Hit, GroundMiss>,
    probes: &[Probe],
    hits: &[Result<Hit, GroundMiss>],
) -> Result<Hit, GroundMiss> {
    let sample = |at: &Probe, hit: &Hit| Sample {
        offset: at.foot - probe.foot,
        height: hit.height,
        normal: hit.normal,
    };
    let mut samples: ArrayVec<_, 4> = probes
        .iter()
        .zip(hits)
        .filter_map(|(at, hit)| Some(sample(at, hit.as_ref().ok()?)))
        .collect();
    // With a plane's worth of corners the centre is left out: on a crest it would only add a wobble.
    if let (0..3, Ok(hit)) = (samples.len(), &centre) {
        samples.push(sample(probe, hit));
    }
    let surface =
        centre.or_else(|reason| hits.iter().flatten().next().copied().ok_or(reason))?.surface;
    let (height, normal) = fit_plane(&samples, probe.up);
    Ok(Hit { surface, height, normal })
}

#[inline]
fn is_too_steep(normal: Vec3, input: &Input) -> bool {
    /// Radians. Ground of exactly the limit must not be lost to rounding.
    const ROUNDING: f32 = 1e-6;

    let slope = || angle_between(normal, input.up.direction.as_vec3());
    input.settings.max_slope.is_some_and(|most| slope() > most + ROUNDING)
}
