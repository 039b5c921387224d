//! The outside of 2D solids that touch or overlap, and of closed lines.

use bevy::{
    math::{DVec3, Rect, Vec2},
    platform::collections::HashMap,
};

use super::edge::{Edge, box_of};
use super::winding::{Islands, key_of, keys_along, upward_from, winding};
use crate::ground::index::{AabbIndex, Segment, area};

/// As a share of the largest coordinate. Edges that are nearer than this touch, but for rounding.
const TOUCHING: f32 = 4e-6;

/// The parts of the solids' `edges` that have no solid on their outside.
pub(crate) fn outside_of(edges: &[Edge]) -> Vec<Edge> {
    let index = AabbIndex::new(edges.iter().map(box_of).zip(0..).collect());
    let islands = Islands::new(edges);
    let mut outside = Vec::new();
    for &edge @ [a, b] in edges {
        let gap = TOUCHING * a.abs().max(b.abs()).max_element();
        let line = Segment {
            origin: a.extend(0.0).as_dvec3(),
            direction: (b - a).extend(0.0).as_dvec3(),
            range: (0.0, 1.0),
            padding: DVec3::splat(gap.into()),
        };
        let mut cuts = vec![0.0, 1.0];
        for other in keys_along(&index, &line) {
            cuts.extend(meetings(edge, edges[other as usize], gap));
        }
        cuts.sort_by(f32::total_cmp);
        let at = |share: f32| if share == 1.0 { b } else { a + (b - a) * share };
        let mut open = None;
        for &[from, to] in cuts.array_windows().filter(|[from, to]| from < to) {
            let beside = at(from.midpoint(to)) + (a - b).perp().normalize_or_zero() * gap;
            if islands.winding(beside) <= 0 {
                open.get_or_insert(from);
            } else if let Some(start) = open.take() {
                outside.push([at(start), at(from)]);
            }
        }
        outside.extend(open.map(|start| [at(start), b]));
    }
    outside.retain(|[a, b]| a != b);
    outside
}

/// The shares of the way along an edge at which an `other` crosses it, or ends within a `gap` of it.
fn meetings([a, b]: Edge, other: Edge, gap: f32) -> impl Iterator<Item = f32> {
    let length = a.distance(b);
    let share = |point: Vec2| (point - a).dot(b - a) / (length * length);
    let [first, last] = other.map(|end| area(a, b, end) as f32 / length);
    let crosses = first.min(last) < -gap && first.max(last) > gap;
    let shares = [
        (first.abs() <= gap).then(|| share(other[0])),
        (last.abs() <= gap).then(|| share(other[1])),
        crosses.then(|| share(other[0].lerp(other[1], first / (first - last)))),
    ];
    shares.into_iter().flatten().filter(move |it| it.min(1.0 - it) * length > gap)
}

/// Sorts the segments of a polyline into the edges of solids and those of open lines.
///
/// A loop is the rim of a solid, whichever way it runs. A loop inside that is a hole, and so on by turns.
#[allow(dead_code, reason = "for the 2D physics engines")]
pub(crate) fn loops_and_lines(segments: &[Edge]) -> (Vec<Edge>, Vec<Edge>) {
    let (mut loops, mut lines, mut chain) = (Vec::new(), Vec::new(), Vec::<Edge>::new());
    let mut starts = HashMap::new();
    for &segment @ [from, to] in segments {
        if chain.last().is_some_and(|it| it[1] != from) {
            lines.append(&mut chain);
            starts.clear();
        }
        starts.insert(key_of(from), chain.len());
        chain.push(segment);
        if let Some(&first) = starts.get(&key_of(to)) {
            loops.push(Loop::new(chain.split_off(first)));
            lines.append(&mut chain);
            starts.clear();
        }
    }
    lines.append(&mut chain);
    lines.extend(loops.extract_if(.., |it| it.area == 0.0).flat_map(|it| it.edges));
    let mut solids = Vec::new();
    let boxes = loops.iter().map(|each| box_of(&[each.bounds.min, each.bounds.max]));
    let index = AabbIndex::new(boxes.zip(0..).collect());
    for inner in &loops {
        let near = keys_along(&index, &upward_from(inner.bounds.min, 0.0)).into_iter();
        let is_hole = near.filter(|&outer| loops[outer as usize].holds(inner)).count() % 2 == 1;
        let is_reversed = is_hole == (inner.area > 0.0);
        solids.extend(inner.edges.iter().map(|&[a, b]| if is_reversed { [b, a] } else { [a, b] }));
    }
    (solids, lines)
}

struct Loop {
    edges: Vec<Edge>,
    bounds: Rect,
    /// Twice the area, positive if it runs counter-clockwise.
    area: f64,
}

impl Loop {
    fn new(edges: Vec<Edge>) -> Self {
        let bounds = edges.iter().fold(Rect::EMPTY, |all, it| all.union_point(it[0]));
        Self { area: edges.iter().map(|&[a, b]| area(edges[0][0], a, b)).sum(), bounds, edges }
    }

    /// Whether an `inner` loop lies inside this one, clear of its sides. One that shares a side only overlaps.
    fn holds(&self, inner: &Self) -> bool {
        self.bounds.min.cmplt(inner.bounds.min).all()
            && self.bounds.max.cmpgt(inner.bounds.max).all()
            && winding(inner.edges[0][0].midpoint(inner.edges[0][1]), self.edges.iter().copied())
                != 0
    }
}

#[test]
fn the_outside_has_the_length_of_the_unions_rim() {
    let rim = |[left, bottom, right, top]: [f32; 4]| {
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]].map(Vec2::from);
        [0, 1, 2, 3].map(|it| [corners[it], corners[(it + 1) % 4]])
    };
    for (name, boxes, right) in [
        ("apart", vec![[0.0, 0.0, 1.0, 1.0], [2.0, 0.0, 3.0, 1.0]], 8.0),
        (
            "one over two",
            vec![[0.0, 1.0, 2.0, 2.0], [0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 2.0, 1.0]],
            8.0,
        ),
        ("a cross", vec![[0.0, 1.0, 3.0, 2.0], [1.0, 0.0, 2.0, 3.0]], 12.0),
        ("a cave", vec![[0.0, 0.0, 3.0, 3.0], [1.0, 1.0, 2.0, 2.0]], 16.0),
        (
            "a rock in a cave",
            vec![[0.0, 0.0, 5.0, 5.0], [1.0, 1.0, 4.0, 4.0], [2.0, 2.0, 3.0, 3.0]],
            36.0,
        ),
        ("clockwise", vec![[1.0, 0.0, 0.0, 1.0], [1.0, 0.0, 2.0, 1.0]], 6.0),
    ] {
        let (solids, lines) = loops_and_lines(&Vec::from_iter(boxes.into_iter().flat_map(rim)));
        let length: f32 = outside_of(&solids).iter().map(|[a, b]| a.distance(*b)).sum();
        assert_eq!((length, lines.len()), (right, 0), "{name}");
    }
}
