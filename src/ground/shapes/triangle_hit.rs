//! The quick ray-triangle test, which knows only the upward side of a triangle, clear of its edges.
//!
//! It does half the work of [`GroundLine::report_triangle`](crate::GroundLine::report_triangle), and leaves edges and
//! undersides to that. `raycast/intersect.rs` has the same test for two rays, and gives the same bits.

use bevy::math::{DVec3, Vec3};

use super::line::{Crossing, ON_EDGE, WALL};

/// A ray in the space of a shape.
#[derive(Clone, Copy)]
pub(crate) struct LocalRay {
    pub origin: DVec3,
    /// One world unit up.
    pub direction: DVec3,
    /// Whether that is exactly +Y, as it is for most terrain. The test then needs no heights.
    is_along_y: bool,
}

impl LocalRay {
    #[inline(always)]
    pub fn new((origin, direction): (DVec3, DVec3)) -> Self {
        Self { origin, direction, is_along_y: direction == DVec3::Y }
    }
}

/// Where a ray passes through the plane of a triangle.
#[derive(Clone, Copy)]
pub(crate) struct TriangleHit {
    /// Barycentric, and not yet divided by their sum.
    pub weights: DVec3,
    /// Their sum. It is negative if the triangle faces down.
    pub area: f64,
}

impl TriangleHit {
    #[inline(always)]
    pub fn new(corners: [Vec3; 3], ray: &LocalRay) -> Self {
        let (from_a, to_b, to_c) = from_first_corner(corners, ray);
        let (area, at_b, at_c);
        if ray.is_along_y {
            let area_between = |from: DVec3, to: DVec3| from.z * to.x - from.x * to.z;
            area = area_between(to_b, to_c);
            at_b = area_between(from_a, to_c);
            at_c = area_between(to_b, from_a);
        } else {
            let across = from_a.cross(ray.direction);
            area = to_b.cross(to_c).dot(ray.direction);
            at_b = -across.dot(to_c);
            at_c = across.dot(to_b);
        }
        Self { weights: DVec3::new(area - at_b - at_c, at_b, at_c), area }
    }

    /// Whether the ray hits the upward side of the triangle, clear of its edges.
    #[inline(always)]
    pub fn is_inside(&self) -> bool {
        self.weights.min_element() > ON_EDGE * self.area.abs()
    }

    /// Whether the ray is in an upward triangle, or within this `share` of the triangle's size of it.
    #[inline(always)]
    pub fn is_within(&self, share: f64) -> bool {
        self.weights.min_element() > -share * self.area
    }

    /// The corner that is opposite the edge which the ray is farthest outside.
    #[inline(always)]
    pub fn exit(&self) -> usize {
        let [a, b, c] = self.weights.to_array();
        let of_first_two = usize::from(b < a);
        if c < a.min(b) { 2 } else { of_first_two }
    }

    /// The crossing of a ray that [is inside](Self::is_inside). Its normal is a blend of the `normals`, if any.
    #[inline(always)]
    pub fn crossing(
        &self,
        corners: [Vec3; 3],
        normals: Option<[Vec3; 3]>,
        ray: &LocalRay,
    ) -> Crossing {
        let (from_a, to_b, to_c) = from_first_corner(corners, ray);
        let face = to_b.cross(to_c);
        let blend = normals.and_then(|normals| self.blend(normals, face, ray.direction));
        Crossing { distance: -face.dot(from_a) / self.area, normal: blend.unwrap_or(face) }
    }

    /// A reversed sheet may keep its vertex normals or not. Normals that point away are no use.
    fn blend(&self, normals: [Vec3; 3], face: DVec3, direction: DVec3) -> Option<DVec3> {
        let [a, b, c] = normals.map(|normal| normal.as_dvec3());
        let blend = a * self.weights.x + b * self.weights.y + c * self.weights.z;
        let blend = blend * 1f64.copysign(blend.dot(face));
        let least = WALL * (blend.length_squared() * direction.length_squared()).sqrt();
        (blend.dot(direction) > least).then_some(blend)
    }
}

/// The vectors from the first corner to the ray's origin, and to the two other corners.
#[inline(always)]
fn from_first_corner([a, b, c]: [Vec3; 3], ray: &LocalRay) -> (DVec3, DVec3, DVec3) {
    let a = a.as_dvec3();
    (ray.origin - a, b.as_dvec3() - a, c.as_dvec3() - a)
}
