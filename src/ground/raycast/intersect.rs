//! [`TriangleHit`], with one ray and one triangle in each lane.

use crate::{ground::shapes::TriangleHit, simd::*};

/// Where each ray passes through the plane of its triangle.
pub(super) struct TriangleHitsx8 {
    pub distance: f64x8,
    /// In the triangle's space, and of any length.
    pub normal: DVec3x8,
    /// Barycentric, and not yet divided by their sum.
    weights: DVec3x8,
    least_weight: f64x8,
    area: f64x8,
}

impl TriangleHitsx8 {
    /// The rays are in the triangles' spaces. With no `direction`, all run along +Y.
    #[inline(always)]
    pub fn new([a, b, c]: [Vec3x8; 3], origin: DVec3x8, direction: Option<&DVec3x8>) -> Self {
        let a = a.as_dvec3();
        let from_a = origin - a;
        let to_b = b.as_dvec3() - a;
        let to_c = c.as_dvec3() - a;
        let normal = to_b.cross(to_c);
        let (area, at_b, at_c);
        if let Some(&direction) = direction {
            let across = from_a.cross(direction);
            area = normal.dot(direction);
            at_b = -across.dot(to_c);
            at_c = across.dot(to_b);
        } else {
            area = normal.y;
            at_b = from_a.cross(to_c).y;
            at_c = to_b.cross(from_a).y;
        }
        let weights = DVec3x8::new(area - at_b - at_c, at_b, at_c);
        let least_weight = weights.x.fast_min(at_b).fast_min(at_c);
        Self { distance: -normal.dot(from_a) / area, normal, weights, least_weight, area }
    }

    /// The lanes whose ray is in an upward triangle, or within this `share` of the triangle's size of it. A negative
    /// share leaves out a margin along the edges.
    #[inline(always)]
    pub fn are_within(&self, share: f64) -> Mask {
        self.least_weight.simd_gt(-share * self.area)
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> TriangleHit {
        TriangleHit { weights: self.weights.at(lane), area: self.area.at(lane) }
    }
}

#[test]
fn eight_rays_get_the_bits_that_one_does() {
    use bevy::math::{DVec3, Vec3};

    use crate::ground::shapes::LocalRay;

    let mut dice = fastrand::Rng::with_seed(1);
    let mut point = || Vec3::from_array([(); 3].map(|()| 20.0 * dice.f32() - 10.0));
    let mut inside = 0;
    for round in 0..400 {
        let triangles: [[Vec3; 3]; LANES] = each(|_| [point(), point(), point()]);
        let origins = DVec3x8::from_fn(|_| point().as_dvec3() / 3.0);
        let slanted = (round % 2 == 0).then(|| DVec3x8::from_fn(|_| point().as_dvec3()));
        let corners = [0, 1, 2].map(|corner| Vec3x8::from_fn(|lane| triangles[lane][corner]));
        let hits = TriangleHitsx8::new(corners, origins, slanted.as_ref());
        for (lane, triangle) in triangles.into_iter().enumerate() {
            let direction = slanted.map_or(DVec3::Y, |directions| directions.at(lane));
            let ray = LocalRay::new((origins.at(lane), direction));
            let hit = TriangleHit::new(triangle, &ray);
            let crossing = hit.crossing(triangle, None, &ray);
            assert_eq!(hits.distance.at(lane), crossing.distance);
            assert_eq!(hits.normal.at(lane), crossing.normal);
            assert_eq!(hits.are_within(0.0).test(lane), hit.is_within(0.0));
            assert_eq!(hits.at(lane).weights, hit.weights);
            inside += usize::from(hit.is_inside());
        }
    }
    assert!(inside > 100);
}
