//! [`TriangleHit`], with one ray and one triangle in each of two lanes.

use crate::{ground::shapes::TriangleHit, simd::*};

/// Where each ray passes through the plane of its triangle.
pub(super) struct TriangleHitsx2 {
    /// A bit for each lane whose ray hits the upward side of the triangle, clear of its edges by the margin.
    pub is_inside: u8,
    pub distance: f64x2,
    /// In the triangle's space, and of any length.
    pub normal: DVec3x2,
    /// Barycentric, and not yet divided by their sum.
    weights: DVec3x2,
    area: f64x2,
}

impl TriangleHitsx2 {
    /// The rays are in the triangles' spaces. With no `direction`, both run along +Y. The `margin` is a share of a
    /// triangle's size.
    #[inline(always)]
    pub fn new(
        [a, b, c]: [DVec3x2; 3],
        origin: DVec3x2,
        direction: Option<DVec3x2>,
        margin: f64,
    ) -> Self {
        let from_a = origin - a;
        let to_b = b - a;
        let to_c = c - a;
        let normal = to_b.cross(to_c);
        let (area, at_b, at_c);
        if let Some(direction) = direction {
            let across = from_a.cross(direction);
            area = normal.dot(direction);
            at_b = -across.dot(to_c);
            at_c = across.dot(to_b);
        } else {
            area = normal.y;
            at_b = from_a.cross(to_c).y;
            at_c = to_b.cross(from_a).y;
        }
        let at_a = area - at_b - at_c;
        let is_inside = at_a.fast_min(at_b).fast_min(at_c).simd_gt(margin * area.abs());
        Self {
            is_inside: is_inside.to_bitmask() as u8,
            distance: -normal.dot(from_a) / area,
            normal,
            weights: DVec3x2::new(at_a, at_b, at_c),
            area,
        }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> TriangleHit {
        TriangleHit { weights: self.weights.at(lane), area: self.area.as_array()[lane] }
    }
}

#[test]
fn two_rays_get_the_bits_that_one_does() {
    use bevy::math::{DVec3, Vec3};

    use crate::ground::shapes::LocalRay;

    let mut dice = fastrand::Rng::with_seed(1);
    let mut point = || Vec3::from_array([(); 3].map(|()| 20.0 * dice.f32() - 10.0));
    let mut inside = 0;
    for round in 0..2000 {
        let triangles = [(); 2].map(|()| [point(), point(), point()]);
        let origins = [(); 2].map(|()| point().as_dvec3() / 3.0);
        let slanted = (round % 2 == 0).then(|| [(); 2].map(|()| point().as_dvec3()));
        let corners = [0, 1, 2]
            .map(|corner| DVec3x2::of(triangles.map(|corners| corners[corner].as_dvec3())));
        let hits =
            TriangleHitsx2::new(corners, DVec3x2::of(origins), slanted.map(DVec3x2::of), 0.0);
        for (lane, triangle) in triangles.into_iter().enumerate() {
            let direction = slanted.map_or(DVec3::Y, |directions| directions[lane]);
            let ray = LocalRay::new((origins[lane], direction));
            let hit = TriangleHit::new(triangle, &ray);
            let crossing = hit.crossing(triangle, None, &ray);
            assert_eq!(hits.distance.as_array()[lane], crossing.distance);
            assert_eq!(hits.normal.at(lane), crossing.normal);
            assert_eq!(hits.at(lane).weights, hit.weights);
            assert_eq!(hits.is_inside >> lane & 1 != 0, hit.is_inside());
            inside += usize::from(hit.is_inside());
        }
    }
    assert!(inside > 100);
}
