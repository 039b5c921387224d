//! Stage 6: the one plane that an entity's hits amount to, or why there is none.

use bevy::{math::DVec3, prelude::*};

use super::{
    floor,
    input::Input,
    level::{Levels, Samples},
    plane::{Sample, fit_plane},
    probe::Probes,
    raycast::Raycaster,
};
use crate::{
    ground::{Batch, Found, GroundMiss, Hit, Probe},
    math::angle_between,
};

/// What an entity stands on, in world space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub surface: Entity,
    /// Where the line through its foot meets the plane.
    pub point: DVec3,
    pub normal: Vec3A,
    /// Whether it is too steep to stand on, and only keeps the entity from falling through.
    pub too_steep: bool,
}

pub(super) type Footing = Result<Plane, GroundMiss>;

pub(super) fn find(
    inputs: &[Input],
    probes: &Probes,
    ground: &mut Raycaster,
    planes: &mut Batch<Footing>,
) {
    let Probes { centres, rims, .. } = probes;
    for (index, ((input, probe), centre)) in
        inputs.iter().zip(&centres.probes).zip(&centres.hits).enumerate()
    {
        let span = probes.rim(index);
        let fitted;
        let hit = if span.is_empty() {
            centre
        } else {
            fitted = fit_footprint(
                input,
                probe,
                centre,
                &rims.probes[span.clone()],
                &rims.hits[span],
                ground,
            );
            &fitted
        };
        planes.push(match hit {
            _ if input.coasts() => Ok(last_plane(input, probe)),
            Ok(hit) => judge(input, probe, hit),
            Err(reason) => Err(*reason),
        });
    }
}

/// The plane that it had, with its point back on the line from which rounding has taken it.
fn last_plane(input: &Input, probe: &Probe) -> Plane {
    let plane = input.last.plane();
    let on_line = probe.point_at((plane.point - probe.foot).dot(probe.up));
    Plane { point: if input.clings() { plane.point } else { on_line }, ..plane }
}

#[inline(always)]
fn judge(input: &Input, probe: &Probe, hit: &Hit) -> Footing {
    /// Radians. Ground of exactly the limit must not be lost to rounding.
    const ROUNDING: f32 = 1e-6;

    let can_fall = input.settings.can_fall();
    if can_fall {
        floor::judge(input, hit.height as f32)?;
    }
    let slope = || angle_between(hit.normal.into(), input.up.axis.into());
    match input.settings.max_slope.is_some_and(|most| slope() > most + ROUNDING) {
        true if !can_fall => Err(GroundMiss::TooSteep),
        too_steep => Ok(Plane {
            surface: hit.surface,
            point: probe.point_at(hit.height),
            normal: hit.normal,
            too_steep,
        }),
    }
}

#[inline(never)]
fn fit_footprint(
    input: &Input,
    probe: &Probe,
    centre: &Found,
    probes: &[Probe],
    hits: &[Found],
    ground: &mut Raycaster,
) -> Found {
    // Heights are taken from the first hit, so that `f32` serves however far down the ground is.
    let first = centre.as_ref().or_else(|reason| hits.iter().flatten().next().ok_or(*reason))?;
    let mut samples = Samples::new();
    let mut add = |at: &Probe, hit: &Found, is_corner| {
        if let &Ok(Hit { surface, height, normal, .. }) = hit {
            let (offset, height) =
                ((at.foot - probe.foot).as_vec3a(), (height - first.height) as f32);
            samples.push(Sample { offset, height, normal, surface, is_corner });
        }
    };
    add(probe, centre, false);
    probes.iter().zip(hits).enumerate().for_each(|(line, (at, hit))| add(at, hit, line < 4));

    let up = probe.up.as_vec3a();
    Levels { input, probe, up, base: first.height }.keep_one(&mut samples, ground);
    let (height, normal) = fit_plane(&samples, up);
    Ok(Hit {
        surface: samples[0].surface,
        height: first.height + f64::from(height),
        normal,
        upward: true,
    })
}
