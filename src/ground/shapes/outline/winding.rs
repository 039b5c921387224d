//! How many 2D solids a point is in.

use bevy::{
    math::{DVec3, Vec2},
    platform::collections::HashMap,
};

use super::edge::{Edge, box_of};
use crate::compat::bounding::BoundingVolume;
use crate::ground::index::{AabbIndex, EMPTY, Segment, area};

/// The rims of some solids, sorted into *islands* of edges that are joined at their ends.
///
/// An island is closed, so it adds nothing to the winding of a point outside its box, and need not be read.
pub(super) struct Islands {
    all: Vec<Island>,
    index: AabbIndex,
}

struct Island {
    edges: Vec<Edge>,
    /// It has none if its edges are few.
    index: Option<AabbIndex>,
}

impl Islands {
    pub fn new(edges: &[Edge]) -> Self {
        /// So few edges are quicker to read one by one.
        const FEW: usize = 64;

        let mut all = Vec::new();
        let mut boxes = Vec::new();
        for edges in joined_groups(edges) {
            boxes.push(edges.iter().map(box_of).fold(EMPTY, |all, bounds| all.merge(&bounds)));
            let index = || AabbIndex::new(edges.iter().map(box_of).zip(0..).collect());
            all.push(Island { index: (edges.len() > FEW).then(index), edges });
        }
        Self { all, index: AabbIndex::new(boxes.into_iter().zip(0..).collect()) }
    }

    /// How many solids a point is in.
    pub fn winding(&self, point: Vec2) -> i32 {
        let of_island = |index: u32| {
            let Island { edges, index } = &self.all[index as usize];
            let Some(index) = index else { return winding(point, edges.iter().copied()) };
            let over = keys_along(index, &upward_from(point, f64::INFINITY));
            winding(point, over.into_iter().map(|edge| edges[edge as usize]))
        };
        keys_along(&self.index, &upward_from(point, 0.0)).into_iter().map(of_island).sum()
    }
}

/// A line that goes up from a `point` by a `length`.
pub(super) fn upward_from(point: Vec2, length: f64) -> Segment {
    Segment::thin(point.extend(0.0).as_dvec3(), DVec3::Y, (0.0, length))
}

/// The key of each box that a segment may touch, in order and only once.
pub(super) fn keys_along(index: &AabbIndex, segment: &Segment) -> Vec<u32> {
    let mut keys = Vec::new();
    index.along(segment, |key| keys.push(key));
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// How many solids a point is in, from those of their `edges` that are over it.
pub(super) fn winding(point: Vec2, edges: impl Iterator<Item = Edge>) -> i32 {
    let count = |[a, b]: Edge| match (a.x <= point.x, b.x <= point.x) {
        (false, true) => i32::from(area(a, b, point) > 0.0),
        (true, false) => -i32::from(area(a, b, point) < 0.0),
        _ => 0,
    };
    edges.map(count).sum()
}

/// The bits of a point, with −0 taken for +0.
pub(super) fn key_of(point: Vec2) -> [u32; 2] {
    (point + 0.0).to_array().map(f32::to_bits)
}

/// Sorts edges into groups that share no end.
fn joined_groups(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let mut at_point = HashMap::<_, Vec<Edge>>::new();
    for &edge in edges {
        for end in edge {
            at_point.entry(key_of(end)).or_default().push(edge);
        }
    }
    let mut groups = Vec::new();
    for &[start, _] in edges {
        let mut group = Vec::new();
        let mut pending = vec![start];
        while let Some(point) = pending.pop() {
            for edge @ [from, to] in at_point.remove(&key_of(point)).unwrap_or_default() {
                // Each edge is met at both its ends, and is kept at the first.
                if from == point {
                    group.push(edge);
                }
                pending.push(if from == point { to } else { from });
            }
        }
        if !group.is_empty() {
            groups.push(group);
        }
    }
    groups
}
