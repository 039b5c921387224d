//! The ground under an entity that needs more than one probe.

use bevy::{math::DVec3, prelude::*};
use smallvec::SmallVec;

use super::locate::Place;
use crate::{
    ground::{Found, GroundMiss},
    pose::{Sample, fit_plane},
    probe::{Probe, corners},
    settings::AlignToNormal,
};

/// The most that any of an entity's probes can lie from its origin, in world units.
#[inline]
pub(super) fn radius(settings: &AlignToNormal, transform: &Transform, place: &Place) -> f64 {
    if settings.footprint == Vec2::ZERO {
        return 0.0;
    }
    let half_diagonal = settings.footprint.as_dvec2().length() / 2.0;
    let stretch: f64 =
        DVec3::AXES.iter().map(|&axis| place.vector_in_world(axis).length_squared()).sum();
    half_diagonal * f64::from(transform.scale.abs().max_element()) * stretch.sqrt()
}

/// The plane through the ground at the corners. `in_world` turns a corner into an offset from the
/// entity's origin.
#[inline(never)]
pub(super) fn stand_on_corners(
    footprint: Vec2,
    probe: &Probe,
    in_world: impl Fn(Vec3) -> DVec3,
    mut find: impl FnMut(&Probe) -> Result<Found, GroundMiss>,
) -> Result<Found, GroundMiss> {
    let middle = find(probe);
    let sample =
        |offset, found: Found| Sample { offset, height: found.height, normal: found.normal };
    let mut samples = SmallVec::<[Sample; 4]>::new();
    let mut first = middle;
    for corner in corners(footprint) {
        let at = probe.at_corner(in_world(corner), middle.ok().map(|found| found.normal));
        if let Ok(found) = find(&at) {
            samples.push(sample(at.foot - probe.foot, found));
            first = first.or(Ok(found));
        }
    }
    // With a plane's worth of corners the middle is left out: on a crest it would only add a wobble.
    if let (0..3, Ok(found)) = (samples.len(), middle) {
        samples.push(sample(DVec3::ZERO, found));
    }
    let surface = first?.surface;
    let (height, normal) = fit_plane(&samples, probe.up);
    Ok(Found { surface, height, normal, facet: default() })
}

/// The ground under a clinger that is not on it. `probe` is left as the one that found it.
///
/// Over a ridge, the normal of each face points the probe at the other. The clinger keeps the face
/// that it has until it is clear of the ridge.
pub(super) fn hover(
    probe: &mut Probe,
    mut find: impl FnMut(&Probe) -> Result<Found, GroundMiss>,
) -> Result<Found, GroundMiss> {
    /// Radians that up may be from the normal that it was made from.
    const ROUNDING: f32 = 1e-5;

    let up = probe.up.as_vec3();
    let is_current = |found: &Found| found.normal.distance(up) < ROUNDING;
    let next = find(probe)?;
    let turned = Probe { up: next.normal.as_dvec3(), ..*probe };
    if !is_current(&next)
        && let Some(current) = find(&turned).ok().filter(is_current)
    {
        *probe = turned;
        return Ok(current);
    }
    Ok(next)
}
