//! A bounding volume hierarchy, for lines in any direction.
//!
//! It is our own for the sake of two things that the benchmark measures against parry's: memory for
//! each triangle, and fans of slivers, whose boxes all overlap.

use std::sync::Arc;

use bevy::math::{
    Vec3, Vec3A,
    bounding::{Aabb3d, BoundingVolume},
};
use smallvec::SmallVec;

use super::{EMPTY, Segment, segment::clip_to_slab};

/// The most items in a leaf. At eight, the tree takes at most 16 bytes for each.
const LEAF: usize = 8;

/// A complete binary tree with no pointers: the root is node 1, and node `n` has the children `2n`
/// and `2n + 1`, which each take half of its items.
pub(crate) struct Bvh {
    order: Arc<[u32]>,
    boxes: Vec<[Vec3; 2]>,
    /// Empty, or one for each node.
    slabs: Vec<Slab>,
}

/// The space between two parallel planes. It bounds long diagonal items better than a box does.
#[derive(Clone, Copy)]
pub(crate) struct Slab {
    pub normal: Vec3,
    pub low: f32,
    pub high: f32,
}

impl Slab {
    const EVERYWHERE: Self = Self { normal: Vec3::ZERO, low: 0.0, high: 0.0 };
}

impl Bvh {
    /// The order in which neighbours come together. It stays good enough when items move a little.
    pub fn sort(count: usize, box_of: impl Fn(u32) -> Aabb3d) -> Arc<[u32]> {
        let centre = |item| {
            let bounds = box_of(item);
            Vec3::from(bounds.min.max(Vec3A::MIN) * 0.5 + bounds.max.min(Vec3A::MAX) * 0.5)
        };
        let mut items: Vec<_> = (0..count as u32).map(|item| (centre(item), item)).collect();
        let leaves = leaf_count(count);
        for node in 1..leaves {
            let all = items_of(node, count);
            let first_half = items_of(2 * node, count).len();
            let items = &mut items[all];
            let spread = super::box_around(items.iter().map(|item| item.0));
            let axis = (spread.max - spread.min).max_position();
            items.select_nth_unstable_by(first_half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        }
        items.into_iter().map(|(_, item)| item).collect()
    }

    pub fn new(order: Arc<[u32]>, box_of: impl Fn(u32) -> Aabb3d) -> Self {
        let leaves = leaf_count(order.len());
        let mut boxes = vec![[Vec3::ZERO; 2]; 2 * leaves];
        for node in (1..2 * leaves).rev() {
            boxes[node] = if node >= leaves {
                let items = order[items_of(node, order.len())].iter();
                let bounds = items.fold(EMPTY, |all, &item| all.merge(&box_of(item)));
                [bounds.min.into(), bounds.max.into()]
            } else {
                let (a, b) = (boxes[2 * node], boxes[2 * node + 1]);
                [a[0].min(b[0]), a[1].max(b[1])]
            };
        }
        Self { order, boxes, slabs: Vec::new() }
    }

    /// Adds a slab to each node for whose items `slab_of` has one.
    pub fn with_slabs(mut self, slab_of: impl Fn(&[u32]) -> Option<Slab>) -> Self {
        for node in 1..self.boxes.len() {
            if let Some(slab) = slab_of(&self.order[items_of(node, self.order.len())]) {
                self.slabs.resize(self.boxes.len(), Slab::EVERYWHERE);
                self.slabs[node] = slab;
            }
        }
        self
    }

    /// Calls `visit` on every item that the segment may touch, those nearer to its origin first.
    /// `visit` returns the range that is still of interest.
    pub fn along(&self, mut segment: Segment, mut visit: impl FnMut(u32) -> (f64, f64)) {
        let leaves = self.boxes.len() / 2;
        let mut pending = SmallVec::<[(usize, (f64, f64)); 32]>::new();
        pending.extend(self.clip(1, &segment));
        while let Some((node, (enter, leave))) = pending.pop() {
            if enter > segment.range.1 || leave < segment.range.0 {
                continue;
            } else if node >= leaves {
                for &item in &self.order[items_of(node, self.order.len())] {
                    segment.range = visit(item);
                }
                continue;
            }
            let gap = |(_, (enter, leave)): (usize, (f64, f64))| enter.max(-leave);
            match (self.clip(2 * node, &segment), self.clip(2 * node + 1, &segment)) {
                (Some(a), Some(b)) if gap(a) < gap(b) => pending.extend_from_slice(&[b, a]),
                (Some(a), Some(b)) => pending.extend_from_slice(&[a, b]),
                (Some(only), None) | (None, Some(only)) => pending.push(only),
                (None, None) => {}
            }
        }
    }

    #[inline]
    fn clip(&self, node: usize, segment: &Segment) -> Option<(usize, (f64, f64))> {
        let [min, max] = self.boxes[node];
        let mut range = segment.clip(min, max)?;
        if let Some(slab) = self.slabs.get(node) {
            let normal = slab.normal.as_dvec3();
            let (at, padding) = (normal.dot(segment.origin), normal.abs().dot(segment.padding));
            let (low, high) = (f64::from(slab.low) - padding, f64::from(slab.high) + padding);
            range = clip_to_slab(range, low - at, high - at, normal.dot(segment.direction))?;
        }
        Some((node, range))
    }
}

fn leaf_count(items: usize) -> usize {
    items.div_ceil(LEAF).next_power_of_two()
}

#[inline]
fn items_of(node: usize, count: usize) -> core::ops::Range<usize> {
    let depth = node.ilog2();
    let place = (node - (1 << depth)) as u64;
    let boundary = |place: u64| ((place * count as u64) >> depth) as usize;
    boundary(place)..boundary(place + 1)
}
