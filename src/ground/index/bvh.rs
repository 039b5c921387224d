//! A bounding volume hierarchy, for rays in any direction.
//!
//! It is our own for the sake of two things that the benchmark measures against parry's: memory for
//! each triangle, and fans of slivers, whose boxes all overlap.

use std::sync::Arc;

use arrayvec::ArrayVec;
use bevy::math::{DVec3, Vec3, Vec3A};

use super::regions::{EMPTY, box_around};
use super::segment::{Segment, clip_to_slab};
use crate::compat::bounding::{Aabb3d, BoundingVolume};
use crate::simd::prefetch::prefetch;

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
            let spread = box_around(items.iter().map(|item| item.0));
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

    /// Calls `visit` on the items of each leaf that the segment may touch, those nearer to its origin
    /// first. `visit` returns the range that is still of interest.
    pub fn along(&self, segment: Segment, mut visit: impl FnMut(&[u32]) -> (f64, f64)) {
        let (mut ray, leaves) = (PreparedSegment::new(segment), self.boxes.len() / 2);
        // One node waits for each level of the BVH.
        let mut pending = ArrayVec::<_, { u32::BITS as usize }>::new();
        let mut next = self.clip(1, &ray);
        while let Some((node, (enter, leave))) = next.take().or_else(|| pending.pop()) {
            if enter > ray.segment.range.1 || leave < ray.segment.range.0 {
                continue;
            } else if node >= leaves {
                ray.segment.range = visit(&self.order[items_of(node, self.order.len())]);
                continue;
            }
            // With no pointers to follow, what lies three levels down can be prefetched now.
            match self.boxes.get(8 * node..8 * node + 8) {
                Some(boxes) => prefetch::<4, _>(boxes),
                None => prefetch::<3, _>(&self.order[items_of(node, self.order.len())]),
            }
            let gap = |(_, (enter, leave)): (usize, (f64, f64))| enter.max(-leave);
            next = match (self.clip(2 * node, &ray), self.clip(2 * node + 1, &ray)) {
                (Some(a), Some(b)) => {
                    let (near, far) = if gap(a) < gap(b) { (a, b) } else { (b, a) };
                    pending.push(far);
                    Some(near)
                }
                (a, b) => a.or(b),
            };
        }
    }

    fn clip(&self, node: usize, ray: &PreparedSegment) -> Option<(usize, (f64, f64))> {
        let (mut range, segment) = (ray.clip(self.boxes[node])?, &ray.segment);
        if let Some(slab) = self.slabs.get(node).filter(|slab| slab.normal != Vec3::ZERO) {
            let normal = slab.normal.as_dvec3();
            let (at, padding) = (normal.dot(segment.origin), normal.abs().dot(segment.padding));
            let (low, high) = (f64::from(slab.low) - padding, f64::from(slab.high) + padding);
            range = clip_to_slab(range, low - at, high - at, normal.dot(segment.direction))?;
        }
        Some((node, range))
    }
}

/// A segment, made ready to be clipped by many boxes with no division and no branch.
struct PreparedSegment {
    segment: Segment,
    /// Huge but finite along an axis that it does not move on, so that no product is NaN.
    inverse: DVec3,
    /// What to take from a box's low and high corner.
    origins: [DVec3; 2],
}

impl PreparedSegment {
    fn new(segment: Segment) -> Self {
        let inverse = segment.direction.recip().clamp(DVec3::splat(-1e200), DVec3::splat(1e200));
        Self {
            segment,
            inverse,
            origins: [segment.origin + segment.padding, segment.origin - segment.padding],
        }
    }

    fn clip(&self, [min, max]: [Vec3; 2]) -> Option<(f64, f64)> {
        let a = (min.as_dvec3() - self.origins[0]) * self.inverse;
        let b = (max.as_dvec3() - self.origins[1]) * self.inverse;
        let enter = a.min(b).extend(self.segment.range.0).max_element();
        let leave = a.max(b).extend(self.segment.range.1).min_element();
        (enter <= leave).then_some((enter, leave))
    }
}

fn leaf_count(items: usize) -> usize {
    items.div_ceil(LEAF).next_power_of_two()
}

fn items_of(node: usize, count: usize) -> core::ops::Range<usize> {
    let depth = node.ilog2();
    let place = (node - (1 << depth)) as u64;
    let boundary = |place: u64| ((place * count as u64) >> depth) as usize;
    boundary(place)..boundary(place + 1)
}
