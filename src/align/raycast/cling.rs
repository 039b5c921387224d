//! The further rays that a clinger casts, for ground that is not straight below it.

use bevy::math::DVec3;

use super::raycaster::Raycaster;
use crate::align::{
    gather::{Gathered, Move},
    options::Uses,
};
use crate::ground::{Hit, Ray, RayResult};
use crate::{math::rotation_arc, simd::*};

/// The cosine of 60°. A ray along up finds a face that turns by less.
const CORNER: f64 = 0.5;

/// Replaces the ray through a clinger's foot, and its hit, if there is better ground nearby.
pub(crate) fn go_round_corners(
    Gathered { settings, previous, motion, .. }: &Gathered,
    lane: usize,
    ray: &mut Ray,
    hit: &mut RayResult,
    raycaster: &mut Raycaster,
) {
    let is_point = !settings.uses(Uses::Footprint).test(lane);
    let (settings, displacement) =
        (settings.each[lane], motion.displacement.at(lane) - motion.ground_displacement.at(lane));
    let displacement =
        if previous.had_ground.test(lane) { displacement.as_dvec3() } else { DVec3::ZERO };
    let (ahead, length) = displacement.reject_from_normalized(ray.up).normalize_and_length();
    // On a curve, a long move along the tangent ends farther from the ground than a step.
    let near = f64::from(ray.step).max(length) + ray.rounding();
    let is_near = |hit: &RayResult| hit.is_ok_and(|hit| hit.height.abs() <= near);
    if !is_near(hit) {
        look_inside(ray, hit, near, raycaster);
    }
    if settings.snap.is_none() {
        return keep_face_over_ridge(ray, hit, is_point, raycaster);
    }
    let is_lost = !is_near(hit);
    let has_climbed = !is_lost && hit.is_ok_and(|hit| hit.height > 0.01 * length + ray.rounding());
    // Nothing tells a long move from a teleport, except that a teleport arrives somewhere.
    let has_walked = !motion.is(Move::Teleported).test(lane)
        || is_lost && displacement.dot(ray.up).abs() <= ray.step.into();
    if has_climbed || !has_walked || length <= ray.rounding() {
        return;
    }

    let mut start = ray.origin - displacement;
    if !is_point {
        // On a dome, the plane of a footprint is under the surface. From there, the way out would look like a wall.
        let over_start = raycaster.cast_one(&Ray { origin: start, ..*ray });
        start += ray.up
            * over_start.ok().filter(|_| is_near(&over_start)).map_or(0.0, |it| it.height.max(0.0));
    }
    let path = Path { start, ahead, length, ray };
    let corner = path.wall(raycaster).or_else(|| is_lost.then(|| path.edge(raycaster))?);
    if let Some(Corner { point, face, beyond }) = corner {
        let onward = rotation_arc(ray.up.as_vec3(), face.normal.into()) * ahead.as_vec3();
        let origin = point + onward.as_dvec3() * beyond.max(4.0 * ray.rounding());
        let mut turned = Ray { origin, up: face.normal.as_dvec3().normalize(), ..*ray };
        let mut found = raycaster.cast_one(&turned);
        if !is_near(&found) {
            look_inside(&turned, &mut found, near, raycaster);
        }
        if !is_near(&found) {
            // The face is shorter than what is left of the move.
            (turned.origin, found) = (point, Ok(Hit { height: 0.0, ..face }));
        }
        (*ray, *hit) = (turned, found);
    }
}

/// The inside of a closed 2D outline faces down, and is no ground to others. To a clinger it is ground.
fn look_inside(ray: &Ray, hit: &mut RayResult, above: f64, raycaster: &mut Raycaster) {
    let farthest = hit.map_or(f64::from(ray.reach), |hit| hit.height.abs());
    let from_above = Ray { origin: ray.point_at(above), ..*ray };
    if let Some(inside) = raycaster.first_hit(&from_above, above + farthest, true) {
        *hit = Ok(Hit { height: inside.height + above, ..inside });
    }
}

/// Over a ridge, the normal of each face points a hovering clinger's ray at the other. It keeps the
/// face that it has until it is clear of the ridge.
fn keep_face_over_ridge(
    ray: &mut Ray,
    hit: &mut RayResult,
    is_point: bool,
    raycaster: &mut Raycaster,
) {
    /// Radians that up may be from the normal that it was made from.
    const ROUNDING: f32 = 1e-5;

    let up = ray.up.as_vec3a();
    let is_current = |hit: &Hit| hit.normal.distance(up) < ROUNDING;
    if let Some(next) = hit.ok().filter(|next| is_point && !is_current(next)) {
        let turned = Ray { up: next.normal.as_dvec3(), ..*ray };
        if let Some(current) = raycaster.cast_one(&turned).ok().filter(is_current) {
            (*ray, *hit) = (turned, Ok(current));
        }
    }
}

/// The way that a foot went in this frame, along the face that it was on.
struct Path<'a> {
    start: DVec3,
    ahead: DVec3,
    length: f64,
    ray: &'a Ray,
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
    fn wall(&self, raycaster: &mut Raycaster) -> Option<Corner> {
        let face = self.sweep(self.start, 0.25 * self.length, self.ahead, raycaster)?;
        let point = self.start - self.ahead * face.height;
        Some(Corner { point, face, beyond: self.length + face.height })
    }

    /// An outer corner, seen by looking back from just under the end of the path.
    fn edge(&self, raycaster: &mut Raycaster) -> Option<Corner> {
        let end = self.start + self.ahead * self.length;
        let face = self.sweep(end, -0.01 * self.length, -self.ahead, raycaster)?;
        Some(Corner { point: end + self.ahead * face.height, face, beyond: -face.height })
    }

    fn sweep(
        &self,
        from: DVec3,
        height: f64,
        toward: DVec3,
        raycaster: &mut Raycaster,
    ) -> Option<Hit> {
        let Self { ray, length, .. } = *self;
        let margin = 4.0 * ray.rounding();
        let origin = from + ray.up * (height + margin.copysign(height));
        let face =
            raycaster.first_hit(&Ray { origin, up: -toward, ..*ray }, length + margin, false);
        face.filter(|face| face.normal.as_dvec3().dot(ray.up) < CORNER)
    }
}
