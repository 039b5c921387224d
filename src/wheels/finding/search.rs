//! Telling the wheels of a model by their shape. Names cannot be trusted: real files call a spare `wheel-back`,
//! and a wheel `Cylinder.001`.

use bevy::prelude::*;

use super::disc::Disc;
use crate::host::{NodeIndex, ROOT, Tree};
use crate::model::Piece;
use crate::wheels::{
    axes::{Axes, nearest_axis},
    components::GroundWheel,
};

/// A wheel may end above the model's lowest point by this share of the model's height, or by the next of its own
/// radius. A model may be saved with its wheels anywhere in their travel. A spare is carried higher.
const CLEARANCE_BY_HEIGHT: f32 = 0.05;
const CLEARANCE_BY_RADIUS: f32 = 0.9;
/// In radii. A wheel that ends higher than this gets the difference as more travel down.
const RAISED: f32 = 0.1;

/// One wheel of a model.
pub(super) struct WheelShape {
    /// The node that has its tyre.
    pub node: NodeIndex,
    /// The nodes beside that which share its axle.
    pub attached: Vec<NodeIndex>,
    /// Each node that is above or at one of its pieces.
    pub all_nodes: Vec<NodeIndex>,
    /// The node, at or below the first, in whose space the `hub` of the `settings` is.
    pub hub_node: NodeIndex,
    pub settings: GroundWheel,
    /// In the same space as the hub.
    pub axle: Vec3,
    /// Whether more of it is in a mesh of the body, and cannot be moved.
    pub is_welded: bool,
}

/// The wheels of a model. The foremost are marked as steered.
pub(super) fn search(pieces: Vec<Piece>, tree: &Tree, axes: Axes) -> Vec<WheelShape> {
    let mut model = SideView::new(pieces, tree, axes);
    let mut wheels = model.wheels();
    // Hidden pieces are mostly other levels of detail, which only follow. But all may be hidden for now.
    if wheels.is_empty() && model.pieces.iter().any(|piece| !piece.is_shown) {
        model.pieces.iter_mut().for_each(|piece| piece.is_shown = true);
        wheels = model.wheels();
    }
    wheels
}

/// A model, with its vertices turned so that x is forward, y is up and z is to the left.
struct SideView<'a> {
    pieces: Vec<Piece>,
    tree: &'a Tree,
    /// From here to the vehicle's space.
    basis: Mat3,
    children: Vec<Vec<NodeIndex>>,
    /// For each node but the root, the pieces at and below it.
    pieces_below: Vec<Vec<usize>>,
}

/// The heights of the model's lowest and highest points.
#[derive(Clone, Copy)]
struct Span {
    bottom: f32,
    top: f32,
}

impl<'a> SideView<'a> {
    fn new(mut pieces: Vec<Piece>, tree: &'a Tree, axes: Axes) -> Self {
        let basis = Mat3::from_cols(axes.forward, axes.up, axes.left);
        pieces.retain(|piece| piece.joint < tree.holders[piece.part].len());
        let mut pieces_below = vec![Vec::new(); tree.parents.len()];
        for (index, piece) in pieces.iter_mut().enumerate() {
            piece.vertices.iter_mut().for_each(|vertex| *vertex = basis.transpose() * *vertex);
            for node in tree.path_up(tree.holders[piece.part][piece.joint]) {
                pieces_below[node].push(index);
            }
        }
        let mut children = vec![Vec::new(); tree.parents.len()];
        for node in (0..tree.parents.len()).filter(|&node| !pieces_below[node].is_empty()) {
            children[tree.parents[node]].push(node);
        }
        Self { pieces, tree, basis, children, pieces_below }
    }

    fn wheels(&self) -> Vec<WheelShape> {
        let all: Vec<usize> = (0..self.pieces.len()).collect();
        let heights = || self.shown_vertices(&all).map(|vertex| vertex.y);
        let span = Span {
            bottom: heights().fold(f32::MAX, f32::min),
            top: heights().fold(f32::MIN, f32::max),
        };

        // The largest disc on an axle is the tyre, and takes the others.
        let mut tyres = self.discs_below(ROOT, span);
        tyres.sort_by(|(_, a), (_, b)| b.radius.total_cmp(&a.radius));
        let mut loose = all;
        let mut found = Vec::new();
        for (node, disc) in tyres {
            let own = &self.pieces_below[node];
            if own.iter().all(|piece| loose.contains(piece)) {
                loose.retain(|piece| !own.contains(piece));
                found.push((node, disc, self.take_pieces_of(disc, &mut loose)));
            }
        }

        let axles: Vec<f32> = found.iter().map(|(_, disc, _)| disc.hub.x).collect();
        let shape = |(node, disc, others): (NodeIndex, Disc, Vec<usize>)| {
            let mut shape = self.describe(node, disc, &others, span);
            shape.settings.steered = is_front_wheel(disc, &axles);
            shape.is_welded = disc.is_lined_with(self.shown_vertices(&loose));
            if shape.is_welded {
                shape.settings =
                    GroundWheel { steered: false, ..shape.settings.with_travel(0.0, 0.0) };
            }
            shape
        };
        found.into_iter().map(shape).collect()
    }

    fn shown_vertices(&self, pieces: &[usize]) -> impl Iterator<Item = Vec3> + Clone {
        let shown = pieces.iter().map(|&piece| &self.pieces[piece]).filter(|piece| piece.is_shown);
        shown.flat_map(|piece| piece.vertices.iter().copied())
    }

    fn node_of(&self, piece: usize) -> NodeIndex {
        let Piece { part, joint, .. } = self.pieces[piece];
        self.tree.holders[part][joint]
    }

    /// The topmost nodes below a `parent` that are round, and reach the ground.
    fn discs_below(&self, parent: NodeIndex, span: Span) -> Vec<(NodeIndex, Disc)> {
        let reaches_ground = |disc: &Disc| {
            let by_height = CLEARANCE_BY_HEIGHT * (span.top - span.bottom);
            disc.hub.y - disc.radius - span.bottom
                <= by_height.max(CLEARANCE_BY_RADIUS * disc.radius)
        };
        let mut discs = Vec::new();
        for &node in &self.children[parent] {
            let whole =
                Disc::around(self.shown_vertices(&self.pieces_below[node])).filter(reaches_ground);
            let mut below = Vec::new();
            if whole.is_none_or(|disc| disc.is_axle()) {
                below = self.discs_below(node, span);
            }
            // An axle whose wheels are nodes of their own is better moved wheel by wheel.
            let has_own_wheels = below.iter().filter(|(_, disc)| !disc.is_axle()).count() > 1;
            match whole {
                Some(disc) if !has_own_wheels => discs.push((node, disc)),
                _ => discs.extend(below),
            }
        }
        discs
    }

    /// Takes the pieces that share the axle of a `disc` out of the `loose` ones.
    fn take_pieces_of(&self, disc: Disc, loose: &mut Vec<usize>) -> Vec<usize> {
        let vertices_of = |&piece: &usize| self.pieces[piece].vertices.iter().copied();
        let inside = loose.iter().filter(|&&piece| disc.holds(&self.pieces[piece].vertices));
        let (mut taken, off_centre): (Vec<usize>, Vec<usize>) =
            inside.partition(|piece| disc.is_centre_of(vertices_of(piece)));
        // Single spokes and nuts are each off centre, but not when they are taken together.
        if disc.is_centre_of(off_centre.iter().flat_map(vertices_of)) {
            taken.extend(off_centre);
        }
        loose.retain(|piece| !taken.contains(piece));
        taken
    }

    /// The axle of a tyre, in the space of the first of its `pieces`. It is straight across the vehicle, unless the
    /// tyre is thinner along an axis of that space, as one with camber is.
    fn axle_of(&self, pieces: &[usize]) -> Vec3 {
        let place = self.pieces[pieces[0]].place;
        let left = self.basis.z_axis;
        let width_along = |axis: Vec3| {
            let axis = self.basis.transpose() * axis.normalize();
            let depths = || self.shown_vertices(pieces).map(|vertex| vertex.dot(axis));
            depths().fold(f32::MIN, f32::max) - depths().fold(f32::MAX, f32::min)
        };
        let own = nearest_axis(|axis| place.transform_vector3(axis), left);
        if width_along(place.transform_vector3(own)) < width_along(left) {
            own
        } else {
            place.inverse().transform_vector3(left)
        }
    }

    /// The wheel whose tyre is a `node`, and which has some `others` of the pieces too.
    fn describe(&self, node: NodeIndex, disc: Disc, others: &[usize], span: Span) -> WheelShape {
        let has_only_others =
            |&node: &NodeIndex| self.pieces_below[node].iter().all(|piece| others.contains(piece));
        let topmost = |&piece: &usize| {
            self.tree.path_up(self.node_of(piece)).take_while(has_only_others).last()
        };
        let own = &self.pieces_below[node];
        let path_of = |&piece: &usize| self.tree.path_up(self.node_of(piece));

        let mut settings = GroundWheel {
            hub: self.pieces[own[0]].place.inverse().transform_point3(self.basis * disc.hub),
            track: disc.track(),
            ..GroundWheel::new(disc.radius)
        };
        let clearance = disc.hub.y - disc.radius - span.bottom;
        if clearance > RAISED * disc.radius {
            settings.travel_down += clearance;
        }
        WheelShape {
            node,
            attached: sorted_once(others.iter().filter_map(topmost)),
            all_nodes: sorted_once(own.iter().chain(others).flat_map(path_of)),
            hub_node: self.node_of(own[0]),
            settings,
            axle: self.axle_of(own),
            is_welded: false,
        }
    }
}

/// `axles` has how far forward each wheel is. With one axle, as on a trailer, none is in front.
fn is_front_wheel(disc: Disc, axles: &[f32]) -> bool {
    let is_level = |axle: f32| (axle - disc.hub.x).abs() < disc.radius;
    let is_foremost = axles.iter().all(|&axle| is_level(axle) || axle < disc.hub.x);
    is_foremost && !axles.iter().all(|&axle| is_level(axle)) && !disc.is_axle()
}

fn sorted_once(nodes: impl Iterator<Item = NodeIndex>) -> Vec<NodeIndex> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
