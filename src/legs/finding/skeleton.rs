//! The joints of a model and the skin of each, in the pose in which they were bound.

use bevy::{math::Affine3A, prelude::*};

use crate::host::{NodeIndex, ROOT};

/// It stands upright, with +Y up and its lowest point at a height of 0.
pub(super) struct Skeleton {
    /// As in a [`Tree`](crate::host::Tree).
    pub parents: Vec<NodeIndex>,
    /// `None` for a node that is no joint of a skin.
    pub places: Vec<Option<Affine3A>>,
    /// For each node, the vertices that it moves more than any other does.
    pub skins: Vec<Vec<Vec3>>,
    /// The height of the lowest of those, or infinity.
    pub bottoms: Vec<f32>,
    pub height: f32,
}

impl Skeleton {
    /// `to_upright` turns the space that the `places` and `skins` are given in, so that +Y is up.
    pub fn new(
        parents: Vec<NodeIndex>,
        mut places: Vec<Option<Affine3A>>,
        mut skins: Vec<Vec<Vec3>>,
        to_upright: Quat,
    ) -> Self {
        let heights = skins.iter().flatten().map(|&vertex| (to_upright * vertex).y);
        let floor = heights.clone().fold(f32::INFINITY, f32::min);
        let top = heights.fold(floor, f32::max);
        let to_floor = Affine3A::from_rotation_translation(to_upright, Vec3::NEG_Y * floor);
        for place in places.iter_mut().flatten() {
            *place = to_floor * *place;
        }
        for vertex in skins.iter_mut().flatten() {
            *vertex = to_floor.transform_point3(*vertex);
        }
        let bottoms = skins.iter().map(|skin| bottom_of(skin.iter().copied())).collect();
        Self { parents, places, skins, bottoms, height: top - floor }
    }

    /// All but the root.
    pub fn nodes(&self) -> core::ops::Range<NodeIndex> {
        ROOT + 1..self.parents.len()
    }

    pub fn is_joint(&self, node: NodeIndex) -> bool {
        self.places[node].is_some()
    }

    pub fn has_skin(&self, node: NodeIndex) -> bool {
        !self.skins[node].is_empty()
    }

    /// NaN for a node that is no joint.
    pub fn place(&self, node: NodeIndex) -> Affine3A {
        self.places[node].unwrap_or(Affine3A::NAN)
    }

    pub fn position(&self, node: NodeIndex) -> Vec3 {
        self.place(node).translation.into()
    }

    pub fn children(&self, parent: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        (parent + 1..self.parents.len()).filter(move |&node| self.parents[node] == parent)
    }

    /// A node, then its parent, and so on. The root is left out.
    pub fn path_up(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        core::iter::successors(Some(node), |&child| Some(self.parents[child]))
            .take_while(|&node| node != ROOT)
    }

    pub fn is_at_or_below(&self, node: NodeIndex, ancestor: NodeIndex) -> bool {
        ancestor == ROOT || self.path_up(node).any(|other| other == ancestor)
    }

    /// A node and all that are below it.
    pub fn branch(&self, top: NodeIndex) -> impl Iterator<Item = NodeIndex> {
        (top..self.parents.len()).filter(move |&node| self.is_at_or_below(node, top))
    }

    pub fn skin_of_branch(&self, top: NodeIndex) -> impl Iterator<Item = Vec3> {
        self.branch(top).flat_map(|node| &self.skins[node]).copied()
    }

    /// The joints from an ancestor down to a node, with both.
    pub fn joints_between(&self, top: NodeIndex, end: NodeIndex) -> Vec<NodeIndex> {
        let mut joints: Vec<_> = self.path_up(end).take_while(|&node| node >= top).collect();
        joints.retain(|&node| self.is_joint(node));
        joints.reverse();
        joints
    }
}

/// The height of the lowest vertex, or infinity.
pub(super) fn bottom_of(skin: impl Iterator<Item = Vec3>) -> f32 {
    skin.map(|vertex| vertex.y).fold(f32::INFINITY, f32::min)
}
