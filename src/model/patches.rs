//! Dividing the surface of a model into a few patches, each of which gets one ray.

use bevy::prelude::*;

use crate::simd::*;

/// A point of a model's surface, and the vertices that are nearer to it than to any other such point.
///
/// Over a plane, the lowest point of a model is one of its vertices. So rays under the lowest vertex of each
/// patch are exact there, and no convex hull is needed.
pub(crate) struct Patch {
    pub point: Vec3,
    /// No vertex is farther than this from the point.
    pub radius: f32,
    /// Eight at a time, with the last repeated to fill up. A rock has thousands, and each entity reads them all.
    vertices: Vec<Vec3x8>,
}

impl Patch {
    /// Some may come twice.
    pub fn vertices(&self) -> impl Iterator<Item = Vec3> {
        self.vertices.iter().flat_map(|it| (0..LANES).map(|lane| it.at(lane)))
    }

    /// Whether any point of it may have a dot product of at most `limit` with a `direction`, which has this `length`.
    #[inline]
    pub fn may_reach_down_to(&self, limit: f32, direction: Vec3, length: f32) -> bool {
        self.point.dot(direction) - self.radius * length <= limit
    }

    /// Calls `visit` on the vertices whose dot product with a `direction` is at most `limit`. Some may come twice.
    #[inline]
    pub fn visit_vertices_up_to(&self, limit: f32, direction: Vec3, mut visit: impl FnMut(Vec3)) {
        let directions = Vec3x8::splat(direction);
        for pack in &self.vertices {
            for lane in pack.dot(directions).simd_le(limit) {
                visit(pack.at(lane));
            }
        }
    }

    /// The greatest dot product of a `direction` with a vertex.
    fn reach_along(&self, direction: Vec3) -> f32 {
        let directions = Vec3x8::splat(direction);
        let distances = self.vertices.iter().map(|pack| pack.dot(directions));
        let greatest = distances.fold(-f32x8::INFINITY, f32x8::fast_max);
        (0..LANES).map(|lane| greatest.at(lane)).fold(f32::NEG_INFINITY, f32::max)
    }

    /// The first of the vertices that are farthest along a `direction`, if any is farther than `beyond`.
    pub fn farthest(&self, direction: Vec3, mut beyond: f32) -> Option<Vec3> {
        let (directions, mut farthest) = (Vec3x8::splat(direction), None);
        for vertices in &self.vertices {
            let distances = vertices.dot(directions);
            for lane in distances.simd_gt(beyond) {
                if distances.at(lane) > beyond {
                    (beyond, farthest) = (distances.at(lane), Some(vertices.at(lane)));
                }
            }
        }
        farthest
    }
}

impl PartialEq for Patch {
    fn eq(&self, other: &Self) -> bool {
        self.point == other.point && self.vertices().eq(other.vertices())
    }
}

/// The greatest dot product of a `direction` with any point of some patches.
pub(super) fn reach_along(patches: &[Patch], direction: Vec3) -> f32 {
    let of_points = patches.iter().map(|patch| patch.point.dot(direction));
    let mut greatest = of_points.fold(f32::NEG_INFINITY, f32::max);
    let length = direction.length();
    for patch in patches {
        if patch.point.dot(direction) + patch.radius * length > greatest {
            greatest = greatest.max(patch.reach_along(direction));
        }
    }
    greatest
}

/// The vertex that is farthest toward each corner of the bounds of some triangles, which have this `size`.
pub(super) fn corners(triangles: &[[Vec3; 3]], size: Vec3) -> Vec<Vec3> {
    let stretch = size.map(|side| if side > 0.0 { side.recip() } else { 0.0 });
    let farthest = |corner: u8| {
        let signs = Vec3::from([1, 2, 4].map(|bit| if corner & bit == 0 { -1.0 } else { 1.0 }));
        let toward = signs * stretch;
        triangles
            .as_flattened()
            .iter()
            .copied()
            .max_by(|a, b| a.dot(toward).total_cmp(&b.dot(toward)))
    };
    (0..8).filter_map(farthest).collect()
}

/// At most `count` patches, spread evenly over `triangles`. Every point is first put through `place`.
///
/// A plank rests on its `corners`, so the point that is nearest to each is moved onto it.
pub(super) fn divide(
    triangles: &[[Vec3; 3]],
    corners: &[Vec3],
    count: usize,
    place: impl Fn(Vec3) -> Vec3,
) -> Vec<Patch> {
    /// So many points are scattered, and so many vertices are tried, for each point that is chosen.
    const CANDIDATES: usize = 16;

    let mut vertices: Vec<_> = triangles.as_flattened().iter().map(|&it| place(it)).collect();
    vertices.sort_unstable_by_key(|it| it.to_array().map(f32::to_bits));
    vertices.dedup();
    let stride = vertices.len().div_ceil(CANDIDATES * count).max(1);
    let mut candidates: Vec<_> = vertices.iter().copied().step_by(stride).collect();
    candidates.extend(scatter(triangles, CANDIDATES * count).map(place));
    let mut points = farthest_points(&candidates, count);
    for &corner in corners {
        let distance = |point: &Vec3| point.distance_squared(corner);
        if let Some(nearest) = points.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            *nearest = corner;
        }
    }
    around(points, vertices)
}

/// A patch for each of the `points`, which share the `vertices` out.
pub(super) fn around(
    points: impl IntoIterator<Item = Vec3>,
    vertices: impl IntoIterator<Item = Vec3>,
) -> Vec<Patch> {
    let mut shares: Vec<(Vec3, Vec<Vec3>)> =
        points.into_iter().map(|it| (it, Vec::new())).collect();
    for vertex in vertices {
        let distance = |point: Vec3| point.distance_squared(vertex);
        let nearest = shares.iter_mut().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        if let Some((_, own)) = nearest
            && own.last() != Some(&vertex)
        {
            own.push(vertex);
        }
    }
    let pack = |eight: &[Vec3]| Vec3x8::from_fn(|lane| *padded(eight)[lane]);
    let patch = |(point, own): (Vec3, Vec<Vec3>)| Patch {
        point,
        radius: own.iter().map(|vertex| vertex.distance(point)).fold(0.0, f32::max),
        vertices: own.chunks(LANES).map(pack).collect(),
    };
    shares.into_iter().map(patch).collect()
}

/// About `count` points on the triangles, in proportion to their areas. A large face has no vertex in its middle.
fn scatter(triangles: &[[Vec3; 3]], count: usize) -> impl Iterator<Item = Vec3> {
    /// The steps of the R2 sequence, which fills a square evenly.
    const STEPS: Vec2 = vec2(0.754_877_7, 0.569_840_3);

    let area = |&[a, b, c]: &[Vec3; 3]| (b - a).as_dvec3().cross((c - a).as_dvec3()).length();
    let (density, mut sum) = (count as f64 / triangles.iter().map(area).sum::<f64>(), 0.0);
    triangles.iter().flat_map(move |triangle @ &[a, b, c]| {
        let first = sum as usize;
        sum += area(triangle) * density;
        (first..count.min(sum as usize)).map(move |index| {
            let share = (STEPS * index as f32).fract();
            let share = if share.element_sum() > 1.0 { 1.0 - share } else { share };
            a + (b - a) * share.x + (c - a) * share.y
        })
    })
}

/// Farthest-point sampling: each point is the candidate that is farthest from all those before it.
fn farthest_points(candidates: &[Vec3], count: usize) -> Vec<Vec3> {
    let middle = candidates.iter().sum::<Vec3>() / candidates.len() as f32;
    let mut distances: Vec<_> = candidates.iter().map(|it| it.distance_squared(middle)).collect();
    let mut points = Vec::new();
    while points.len() < count {
        let farthest = candidates.iter().zip(&distances).max_by(|a, b| a.1.total_cmp(b.1));
        let Some((&point, _)) = farthest.filter(|it| points.is_empty() || *it.1 > 0.0) else {
            break;
        };
        for (candidate, distance) in candidates.iter().zip(&mut distances) {
            let to_point = candidate.distance_squared(point);
            *distance = if points.is_empty() { to_point } else { distance.min(to_point) };
        }
        points.push(point);
    }
    points
}

#[test]
fn points_are_spread_over_faces_that_have_no_vertex_in_the_middle() {
    let [a, b, c, d] = [Vec3::ZERO, Vec3::X, vec3(1.0, 0.0, 1.0), Vec3::Z];
    let (square, point) = (vec![[a, b, c], [a, c, d]], vec![[a; 3]]);
    for (triangles, count, patches, vertices, widest_gap) in [
        (&square, 4, 4, 4, 0.71),
        (&square, 24, 24, 4, 0.2),
        (&point, 24, 1, 1, 1.5),
        (&Vec::new(), 24, 0, 0, f32::INFINITY),
    ] {
        let found = divide(triangles, &[], count, |it| it);
        assert_eq!(found.len(), patches);
        assert_eq!(found.iter().map(|it| it.vertices.len()).sum::<usize>(), vertices);
        for probe in (0..121).map(|it| vec3((it % 11) as f32, 0.0, (it / 11) as f32) / 10.0) {
            let distances = found.iter().map(|it| it.point.distance(probe));
            assert!(distances.fold(f32::INFINITY, f32::min) <= widest_gap, "{count} {probe}");
        }
    }
}
