//! [`TriangleHit`], with one ray and one triangle in each lane.

use crate::{ground::shapes::TriangleHit, simd::*};

/// Where each ray passes through the plane of its triangle.
pub(super) struct TriangleHitsx8 {
    /// The lanes whose ray hits the upward side of the triangle, clear of its edges by the margin.
    pub is_inside: Mask,
    pub distance: f64x8,
    /// In the triangle's space, and of any length.
    pub normal: DVec3x8,
    /// Barycentric, and not yet divided by their sum.
    weights: DVec3x8,
    area: f64x8,
}

impl TriangleHitsx8 {
    /// `corners` and `origins` give a pair of lanes, with the rays in the triangles' spaces. With no `directions`, all
    /// run along +Y. The `margin` is a share of a triangle's size.
    #[inline(always)]
    pub fn new(
        corners: impl Fn(usize) -> [DVec3x2; 3],
        origins: impl Fn(usize) -> DVec3x2,
        directions: Option<&DVec3x8>,
        margin: f64,
    ) -> Self {
        let mut hits = Self {
            is_inside: Mask::NONE,
            distance: f64x8::ZERO,
            normal: DVec3x8::default(),
            weights: DVec3x8::default(),
            area: f64x8::ZERO,
        };
        for pair in 0..PAIRS {
            let [a, b, c] = corners(pair);
            let from_a = origins(pair) - a;
            let to_b = b - a;
            let to_c = c - a;
            let normal = to_b.cross(to_c);
            let (area, at_b, at_c);
            if let Some(directions) = directions {
                let across = from_a.cross(directions.pair(pair));
                area = normal.dot(directions.pair(pair));
                at_b = -across.dot(to_c);
                at_c = across.dot(to_b);
            } else {
                area = normal.y;
                at_b = from_a.cross(to_c).y;
                at_c = to_b.cross(from_a).y;
            }
            let at_a = area - at_b - at_c;
            let is_inside = at_a.fast_min(at_b).fast_min(at_c).simd_gt(margin * area.abs());
            hits.is_inside |= Mask((is_inside.to_bitmask() as u8) << (2 * pair));
            hits.distance.set_pair(pair, -normal.dot(from_a) / area);
            hits.normal.set_pair(pair, normal);
            hits.weights.set_pair(pair, DVec3x2::new(at_a, at_b, at_c));
            hits.area.set_pair(pair, area);
        }
        hits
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
        let corners =
            [0, 1, 2].map(|corner| DVec3x8::from_fn(|lane| triangles[lane][corner].as_dvec3()));
        let corners = |pair| corners.map(|corner| corner.pair(pair));
        let hits = TriangleHitsx8::new(corners, |pair| origins.pair(pair), slanted.as_ref(), 0.0);
        for (lane, triangle) in triangles.into_iter().enumerate() {
            let direction = slanted.map_or(DVec3::Y, |directions| directions.at(lane));
            let ray = LocalRay::new((origins.at(lane), direction));
            let hit = TriangleHit::new(triangle, &ray);
            let crossing = hit.crossing(triangle, None, &ray);
            assert_eq!(hits.distance.at(lane), crossing.distance);
            assert_eq!(hits.normal.at(lane), crossing.normal);
            assert_eq!(hits.is_inside.test(lane), hit.is_within(0.0));
            assert_eq!(hits.at(lane).weights, hit.weights);
            inside += usize::from(hit.is_inside());
        }
    }
    assert!(inside > 100);
}
