//! Segments and polygons, seen from above. Each point is an x and a z in world space.

use bevy::math::DVec2;

pub(super) type Edge = [DVec2; 2];

/// The shortest distance between two segments.
pub(super) fn gap_between(first: Edge, second: Edge) -> f64 {
    if cross(first, second) {
        return 0.0;
    }
    let from_first = first.map(|end| distance_to(second, end));
    let from_second = second.map(|end| distance_to(first, end));
    from_first.into_iter().chain(from_second).fold(f64::INFINITY, f64::min)
}

/// Whether a point is inside a polygon, by the even-odd rule. So the polygon may cross itself.
pub(super) fn contains(polygon: &[DVec2], point: DVec2) -> bool {
    let is_crossed_by_ray = |&edge @ [from, to]: &Edge| {
        (from.y > point.y) != (to.y > point.y) && (side_of(edge, point) > 0.0) == (to.y > from.y)
    };
    edges_of(polygon).filter(is_crossed_by_ray).count() % 2 == 1
}

/// Whether two polygons share any area.
pub(super) fn overlap(first: &[DVec2], second: &[DVec2]) -> bool {
    let middle_of = |polygon: &[DVec2]| polygon.iter().sum::<DVec2>() / polygon.len() as f64;
    contains(first, middle_of(second))
        || contains(second, middle_of(first))
        || edges_of(first).any(|edge| edges_of(second).any(|other| cross(edge, other)))
}

pub(super) fn edges_of<Point: Copy>(polygon: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..polygon.len()).map(|corner| [polygon[corner], polygon[(corner + 1) % polygon.len()]])
}

/// The distance of a point from the line through an edge, times the edge's length. The sign tells the side.
pub(super) fn side_of([from, to]: Edge, point: DVec2) -> f64 {
    (to - from).perp_dot(point - from)
}

fn cross(first: Edge, second: Edge) -> bool {
    let separates = |edge: Edge, [from, to]: Edge| side_of(edge, from) * side_of(edge, to) < 0.0;
    separates(first, second) && separates(second, first)
}

fn distance_to([from, to]: Edge, point: DVec2) -> f64 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}

#[test]
fn segments_are_as_far_apart_as_their_nearest_points() {
    use bevy::math::dvec2;

    let first = [dvec2(0.0, 0.0), dvec2(4.0, 0.0)];
    for (second, right) in [
        ([dvec2(1.0, -1.0), dvec2(2.0, 1.0)], 0.0),
        ([dvec2(2.0, 0.0), dvec2(2.0, 1.0)], 0.0),
        ([dvec2(-1.0, 2.0), dvec2(9.0, 2.0)], 2.0),
        ([dvec2(7.0, 0.0), dvec2(9.0, 0.0)], 3.0),
        ([dvec2(7.0, 4.0), dvec2(7.0, 4.0)], 5.0),
    ] {
        assert_eq!(gap_between(first, second), right, "{second:?}");
    }
}

#[test]
fn polygons_overlap_if_they_share_area() {
    use bevy::math::dvec2;

    let square = [dvec2(0.0, 0.0), dvec2(4.0, 0.0), dvec2(4.0, 4.0), dvec2(0.0, 4.0)];
    for (triangle, right) in [
        ([dvec2(1.0, 1.0), dvec2(2.0, 1.0), dvec2(1.0, 2.0)], true),
        ([dvec2(-9.0, -9.0), dvec2(90.0, 0.0), dvec2(0.0, 90.0)], true),
        ([dvec2(-1.0, 1.0), dvec2(-1.0, 1.1), dvec2(50.0, 1.0)], true),
        ([dvec2(0.0, 9.0), dvec2(9.0, 0.0), dvec2(9.0, 9.0)], false),
        ([dvec2(4.0, 0.0), dvec2(9.0, 0.0), dvec2(4.0, 4.0)], false),
    ] {
        assert_eq!(overlap(&square, &triangle), right, "{triangle:?}");
    }
}
