//! The further lines that a clinger casts, for ground that is not straight below it.

use bevy::{math::DVec3, prelude::*};

use super::Raycaster;
use crate::{
    align::gather::Input,
    ground::{Found, Hit, Probe},
    math::rotation_arc,
    simd::*,
};

/// The cosine of 60°. A line along up finds a face that turns by less.
const CORNER: f64 = 0.5;

/// Replaces the line through a clinger's foot, and its hit, if there is better ground round it.
#[inline(never)]
pub(crate) fn look_round(
    input: &Input,
    lane: usize,
    probe: &mut Probe,
    hit: &mut Found,
    ground: &mut Raycaster,
) {
    let (settings, stride) =
        (input.own.settings[lane], input.stride.at(lane) - input.drift.at(lane));
    let stride = if input.had_ground.test(lane) { stride.as_dvec3() } else { DVec3::ZERO };
    let (ahead, length) = stride.reject_from_normalized(probe.up).normalize_and_length();
    // On a curve, a long stride along the tangent ends farther from the ground than a step.
    let near = f64::from(probe.step).max(length) + probe.rounding();
    let is_near = |hit: &Found| hit.is_ok_and(|hit| hit.height.abs() <= near);
    if !is_near(hit) {
        look_inside(probe, hit, near, ground);
    }
    if settings.snap.is_none() {
        return hover(probe, hit, settings.footprint == Vec2::ZERO, ground);
    }
    let is_lost = !is_near(hit);
    let has_climbed =
        !is_lost && hit.is_ok_and(|hit| hit.height > 0.01 * length + probe.rounding());
    // Nothing tells a long stride from a teleport, except that a teleport arrives somewhere.
    let has_walked = !input.was_teleported.test(lane)
        || is_lost && stride.dot(probe.up).abs() <= probe.step.into();
    if has_climbed || !has_walked || length <= probe.rounding() {
        return;
    }

    let path = Path { start: probe.foot - stride, ahead, length, probe };
    let corner = path.wall(ground).or_else(|| is_lost.then(|| path.edge(ground))?);
    if let Some(Corner { point, face, beyond }) = corner {
        let onward = rotation_arc(probe.up.as_vec3(), face.normal.into()) * ahead.as_vec3();
        let foot = point + onward.as_dvec3() * beyond.max(4.0 * probe.rounding());
        let mut turned = Probe { foot, up: face.normal.as_dvec3().normalize(), ..*probe };
        let mut found = ground.cast_one(&turned);
        if !is_near(&found) {
            look_inside(&turned, &mut found, near, ground);
        }
        if !is_near(&found) {
            // The face is shorter than what is left of the stride.
            (turned.foot, found) = (point, Ok(Hit { height: 0.0, ..face }));
        }
        (*probe, *hit) = (turned, found);
    }
}

/// The inside of a closed 2D outline faces down, and is no ground to others. It is to a clinger.
fn look_inside(probe: &Probe, hit: &mut Found, above: f64, ground: &mut Raycaster) {
    let farthest = hit.map_or(f64::from(probe.reach), |hit| hit.height.abs());
    let from_above = Probe { foot: probe.point_at(above), ..*probe };
    if let Some(inside) = ground.sweep(&from_above, above + farthest, true) {
        *hit = Ok(Hit { height: inside.height + above, ..inside });
    }
}

/// Over a ridge, the normal of each face points a hovering clinger's line at the other. It keeps the
/// face that it has until it is clear of the ridge.
fn hover(probe: &mut Probe, hit: &mut Found, is_point: bool, ground: &mut Raycaster) {
    /// Radians that up may be from the normal that it was made from.
    const ROUNDING: f32 = 1e-5;

    let up = probe.up.as_vec3a();
    let is_current = |hit: &Hit| hit.normal.distance(up) < ROUNDING;
    if let Some(next) = hit.ok().filter(|next| is_point && !is_current(next)) {
        let turned = Probe { up: next.normal.as_dvec3(), ..*probe };
        if let Some(current) = ground.cast_one(&turned).ok().filter(is_current) {
            (*probe, *hit) = (turned, Ok(current));
        }
    }
}

/// The way that a foot went in this frame, along the face that it was on.
struct Path<'a> {
    start: DVec3,
    ahead: DVec3,
    length: f64,
    probe: &'a Probe,
}

/// Where a path meets another face.
struct Corner {
    point: DVec3,
    face: Hit,
    /// What is left of the path there.
    beyond: f64,
}

impl Path<'_> {
    /// An inner corner. The sweep is high enough to clear the bumps of smooth ground.
    fn wall(&self, ground: &mut Raycaster) -> Option<Corner> {
        let face = self.sweep(self.start, 0.25 * self.length, self.ahead, ground)?;
        let point = self.start - self.ahead * face.height;
        Some(Corner { point, face, beyond: self.length + face.height })
    }

    /// An outer corner, seen by looking back from just under the end of the path.
    fn edge(&self, ground: &mut Raycaster) -> Option<Corner> {
        let end = self.start + self.ahead * self.length;
        let face = self.sweep(end, -0.01 * self.length, -self.ahead, ground)?;
        Some(Corner { point: end + self.ahead * face.height, face, beyond: -face.height })
    }

    fn sweep(
        &self,
        from: DVec3,
        height: f64,
        toward: DVec3,
        ground: &mut Raycaster,
    ) -> Option<Hit> {
        let Self { probe, length, .. } = *self;
        let margin = 4.0 * probe.rounding();
        let foot = from + probe.up * (height + margin.copysign(height));
        let face = ground.sweep(&Probe { foot, up: -toward, ..*probe }, length + margin, false);
        face.filter(|face| face.normal.as_dvec3().dot(probe.up) < CORNER)
    }
}
