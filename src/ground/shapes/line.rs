//! A line as one shape sees it, and the rule that chooses among its crossings.

use core::ops::RangeInclusive;

use bevy::math::{DVec2, DVec3, Vec3};

use crate::compat::bounding::Aabb3d;
use crate::ground::index::Segment;

/// A face whose normal is nearer than this cosine to square with the line is a wall, not ground.
pub(crate) const WALL: f64 = 1e-5;
/// Within this share of a triangle from its edge, rounding could put a ray in both triangles, or in neither.
pub(crate) const ON_EDGE: f64 = 1e-9;
/// A *graze* misses a triangle by less than the tolerance. It must be this many tolerances better to beat a
/// true crossing. This covers slopes up to 83°.
const GRAZE_HANDICAP: f64 = 8.0;

/// A line in a [`GroundShape`](super::GroundShape)'s local space, to which the shape reports
/// where it is crossed.
///
/// Its points are `origin() + direction() * distance`, where `distance` is in world units.
#[derive(Debug)]
pub struct GroundLine {
    pub(crate) segment: Segment,
    /// Dotted with a local offset, these give its two parts across the line, in world units.
    pub(crate) across: [DVec3; 2],
    /// World units by which the line may miss a triangle and still count, so that rounding opens no
    /// crack between two meshes.
    pub(crate) tolerance: f64,
    /// Whether the caller wants the blend of vertex normals.
    pub(crate) smooth: bool,
    /// Whether a face that looks down counts as one that looks up.
    pub(crate) two_sided: bool,
    /// The distance of the point that lines like this one spread from, if they are not parallel.
    pub(crate) centre: Option<f64>,
    pub(crate) ranking: Ranking,
    /// The best crossing, if it is in this shape.
    pub(crate) best: Option<Crossing>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub distance: f64,
    /// In local space, of any length, and turned to face along the line.
    pub normal: DVec3,
}

impl Crossing {
    /// Whether it is ground for a line along +Y, and not a wall or an underside.
    #[inline]
    pub fn faces_up(&self) -> bool {
        side_of(self.normal, DVec3::Y) == Some(1.0)
    }
}

/// The ranking of crossings so far, which carries over from one shape to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranking {
    /// Crossings up to here are preferred, the highest first. Beyond it, the lowest.
    step: f64,
    two_sided: bool,
    /// The distances at which a better crossing may still lie.
    pub range: (f64, f64),
    /// The rank of the best crossing, lower being better: downward, beyond the step, and how far from it.
    rank: (bool, bool, f64),
}

impl Ranking {
    pub fn new(range: (f64, f64), step: f64, two_sided: bool) -> Self {
        let rank = (true, true, f64::INFINITY);
        Self { step, two_sided, range, rank }
    }

    /// Whether the best so far faces up.
    pub fn is_upward(&self) -> bool {
        !self.rank.0
    }

    /// Whether this crossing is the best so far.
    pub fn consider(&mut self, distance: f64, upward: bool, handicap: f64) -> bool {
        let downward = !upward && !self.two_sided;
        let beyond = distance > self.step;
        let rank = (downward, beyond, handicap + if beyond { distance } else { -distance });
        let better = (self.range.0..=self.range.1).contains(&distance) && rank < self.rank;
        if better {
            self.rank = rank;
            let (low, high) = self.range;
            self.range = match rank {
                (false, false, key) => (low.max(-key), high.min(self.step)),
                (false, true, key) => (low, high.min(key)),
                (true, ..) => (low, high),
            };
        }
        better
    }
}

impl GroundLine {
    /// The point at distance 0, in local space.
    #[must_use]
    #[inline]
    pub fn origin(&self) -> DVec3 {
        self.segment.origin
    }

    /// One world unit along the line, in local space. It points up, or back along a ray.
    #[must_use]
    #[inline]
    pub fn direction(&self) -> DVec3 {
        self.segment.direction
    }

    /// The point at `distance`, in local space.
    #[must_use]
    #[inline]
    pub fn point_at(&self, distance: f64) -> DVec3 {
        self.origin() + self.direction() * distance
    }

    /// The distances at which the line is inside `bounds` and a crossing could still be chosen.
    ///
    /// A shape may use this to skip work. The ends may be infinite.
    #[must_use]
    pub fn span(&self, bounds: Aabb3d) -> Option<RangeInclusive<f64>> {
        let (low, high) = self.segment.clip(bounds.min.into(), bounds.max.into())?;
        Some(low..=high)
    }

    /// Reports a crossing at `distance`, where the shape's outward `normal`, in local space and of
    /// any length, is as given. A report that is not finite is ignored.
    pub fn report(&mut self, distance: f64, normal: Vec3) {
        self.offer(distance, normal.as_dvec3(), false, || None);
    }

    /// Reports the crossing of a triangle, if there is one. No line slips between two triangles that
    /// share an edge.
    ///
    /// The `corners` are in local space, and counter-clockwise seen from outside. Their `normals`
    /// are used for [`NormalMode::Smooth`](crate::NormalMode::Smooth).
    pub fn report_triangle(&mut self, corners: [Vec3; 3], normals: Option<[Vec3; 3]>) {
        self.intersect_triangle(corners, || normals);
    }

    pub(crate) fn intersect_triangle(
        &mut self,
        corners: [Vec3; 3],
        normals: impl FnOnce() -> Option<[Vec3; 3]>,
    ) {
        let [a, b, c] = corners;
        let offset = |corner: Vec3| corner.as_dvec3() - self.segment.origin;
        let offsets = [offset(a), offset(b), offset(c)];
        let flatten = |v: DVec3| DVec2::new(v.dot(self.across[0]), v.dot(self.across[1]));
        let flat = [flatten(offsets[0]), flatten(offsets[1]), flatten(offsets[2])];
        let Some((weights, grazed)) = barycentric(flat, self.tolerance) else {
            return;
        };
        let blend = |[a, b, c]: [DVec3; 3]| a * weights.x + b * weights.y + c * weights.z;
        let direction = self.direction();
        let distance = blend(offsets).dot(direction) / direction.length_squared();
        let normal = (offsets[1] - offsets[0]).cross(offsets[2] - offsets[0]);
        self.offer(distance, normal, grazed, || {
            Some(blend(normals()?.map(|normal| normal.as_dvec3())))
        });
    }

    pub(crate) fn offer(
        &mut self,
        distance: f64,
        normal: DVec3,
        grazed: bool,
        smooth_normal: impl FnOnce() -> Option<DVec3>,
    ) {
        let direction = self.direction();
        let Some(side) = side_of(normal, direction).filter(|_| distance.is_finite()) else {
            return;
        };
        let handicap = if grazed { GRAZE_HANDICAP * self.tolerance } else { 0.0 };
        if self.ranking.consider(distance, side > 0.0 || self.two_sided, handicap) {
            self.segment.range = self.ranking.range;
            let smooth = self.smooth.then(smooth_normal).flatten();
            let normal = shading_normal(normal * side, smooth, direction);
            self.best = Some(Crossing { distance, normal });
        }
    }
}

/// 1 for a face that looks along `direction`, −1 for one that looks against it, and `None` for a wall.
fn side_of(normal: DVec3, direction: DVec3) -> Option<f64> {
    let along = normal.dot(direction);
    let least = WALL * WALL * normal.length_squared() * direction.length_squared();
    (along * along > least).then(|| 1f64.copysign(along))
}

/// A reversed sheet may keep its vertex normals or not. Normals that point away are no use.
fn shading_normal(face: DVec3, smooth: Option<DVec3>, direction: DVec3) -> DVec3 {
    smooth
        .map(|smooth| smooth * 1f64.copysign(smooth.dot(face)))
        .filter(|&smooth| side_of(smooth, direction) == Some(1.0))
        .unwrap_or(face)
}

/// The barycentric weights of the origin in a triangle, and whether it only grazes the triangle.
///
/// An edge gives the two triangles that share it exactly opposite values, which makes the test
/// watertight without the tolerance.
fn barycentric([a, b, c]: [DVec2; 3], tolerance: f64) -> Option<(DVec3, bool)> {
    let edges = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    let area = edges.element_sum();
    let inside = edges * 1.0f64.copysign(area);
    if inside.min_element() >= 0.0 {
        return (area != 0.0).then(|| (edges * area.recip(), false));
    }
    let lengths = DVec3::new(b.distance_squared(c), c.distance_squared(a), a.distance_squared(b));
    if (inside * inside.abs() + lengths * (tolerance * tolerance)).min_element() < 0.0 {
        return None;
    }
    graze([a, b, c], tolerance).map(|weights| (weights, true))
}

/// The weights of a point on the triangle's rim that is within `tolerance` of the origin.
#[cold]
fn graze(corners: [DVec2; 3], tolerance: f64) -> Option<DVec3> {
    (0..3).find_map(|from| {
        let to = (from + 1) % 3;
        let edge = corners[to] - corners[from];
        let share = (-corners[from].dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
        ((corners[from] + edge * share).length() <= tolerance)
            .then(|| DVec3::AXES[from] * (1.0 - share) + DVec3::AXES[to] * share)
    })
}
