//! All the plates of a levelling, in a tree that finds those whose banks matter at a point.

use bevy::math::{DVec2, DVec3, Vec3Swizzles};

use super::bank::Bank;
use super::plate::{Allowed, Plate};

const ROOT: usize = 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Earthworks {
    /// In the order of the road, so that neighbours share a node.
    plates: Vec<Plate>,
    /// A complete binary tree, in which node `n` has the children `2n` and `2n + 1`. The second half are the leaves:
    /// one for each plate, and then empty ones.
    nodes: Vec<Bounds>,
    bank: Bank,
}

/// A box in world space. Its top and bottom may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn at(point: DVec3) -> Self {
        Self { min: point, max: point }
    }

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Seen from above.
    fn distance_to(&self, other: &Self) -> f64 {
        let apart = (self.min.xz() - other.max.xz()).max(other.min.xz() - self.max.xz());
        apart.max(DVec2::ZERO).length()
    }
}

impl Earthworks {
    pub fn new(plates: Vec<Plate>, bank: Bank) -> Self {
        let first_leaf = plates.len().next_power_of_two();
        let mut nodes = vec![Bounds::EMPTY; 2 * first_leaf];
        for (leaf, plate) in nodes[first_leaf..].iter_mut().zip(&plates) {
            *leaf = plate.corners.into_iter().map(Bounds::at).fold(Bounds::EMPTY, Bounds::union);
        }
        for node in (ROOT..first_leaf).rev() {
            nodes[node] = nodes[2 * node].union(nodes[2 * node + 1]);
        }
        Self { plates, nodes, bank }
    }

    /// The least and the greatest x and z of the ground that may change.
    pub fn area(&self) -> [DVec2; 2] {
        let Bounds { min, max } = self.nodes[ROOT];
        [min.xz() - self.bank.width, max.xz() + self.bank.width]
    }

    /// The new height of a `point` of the old ground. One that is not finite keeps its height.
    pub fn height_at(&self, point: DVec3) -> f64 {
        if point.is_finite() && self.may_change(&Bounds::at(point)) {
            self.allowed_at(point.xz()).clamp(point.y)
        } else {
            point.y
        }
    }

    /// `false` if all ground within a `region` stays as it is. It is much quicker than [`allowed_at`](Self::allowed_at).
    pub fn may_change(&self, region: &Bounds) -> bool {
        self.may_change_by(ROOT, region)
    }

    fn may_change_by(&self, node: usize, region: &Bounds) -> bool {
        let at_least = self.least_allowed_by(node, self.nodes[node].distance_to(region));
        (at_least.lowest > region.min.y || at_least.highest < region.max.y)
            && (self.plate_of(node).is_some()
                || self.may_change_by(2 * node, region)
                || self.may_change_by(2 * node + 1, region))
    }

    pub fn allowed_at(&self, point: DVec2) -> Allowed {
        self.narrow(Allowed::ANY, ROOT, point)
    }

    /// What is left of the `allowed` heights at a `point`, after the plates below a `node` have had their say.
    fn narrow(&self, mut allowed: Allowed, node: usize, point: DVec2) -> Allowed {
        if let Some(plate) = self.plate_of(node) {
            return allowed.and(plate.allowed_at(point, self.bank));
        }
        let place = Bounds::at(point.extend(0.0).xzy());
        let mut children =
            [2 * node, 2 * node + 1].map(|child| (child, self.nodes[child].distance_to(&place)));
        // The nearer child usually leaves nothing for the farther one to do.
        if children[1].1 < children[0].1 {
            children.reverse();
        }
        for (child, distance) in children {
            if allowed.and(self.least_allowed_by(child, distance)) != allowed {
                allowed = self.narrow(allowed, child, point);
            }
        }
        allowed
    }

    /// Heights that every plate below a `node` allows, at a `distance` from its bounds. An empty node allows any.
    fn least_allowed_by(&self, node: usize, distance: f64) -> Allowed {
        let Bounds { min, max } = self.nodes[node];
        let rise = self.bank.rise(distance);
        Allowed { lowest: max.y - rise, highest: min.y + rise }
    }

    fn plate_of(&self, node: usize) -> Option<&Plate> {
        self.plates.get(node.checked_sub(self.nodes.len() / 2)?)
    }
}
