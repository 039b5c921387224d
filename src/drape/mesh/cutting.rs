//! Cutting one face into parts that each lie on one cell of the bed.

use core::ops::Range;

use bevy::prelude::*;

use super::polygon::{Polygon, Shape, share_of};
use crate::drape::bed::{Bed, Cell, Linear};

/// The parts of the last face that was cut.
#[derive(Default)]
pub(super) struct Cutter {
    /// The barycentric weights of the corners of all parts.
    pub corners: Vec<Vec3A>,
    pub parts: Vec<Part>,
    polygon: Polygon,
    near: Vec<usize>,
}

pub(super) struct Part {
    /// Its place in [`Cutter::corners`].
    pub corners: Range<usize>,
    /// The height of the ground under it.
    pub plane: Linear,
}

/// A face seen from above, in the bed's space.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub shape: Shape,
    pub all_x: Vec3A,
    pub all_z: Vec3A,
}

impl Outline {
    pub fn values_of(self, function: Linear) -> Vec3A {
        function.at_three(self.all_x, self.all_z)
    }
}

impl Cutter {
    pub fn cut(&mut self, face: Outline, bed: &Bed) {
        let bounds = Rect {
            min: vec2(face.all_x.min_element(), face.all_z.min_element()) - bed.rounding,
            max: vec2(face.all_x.max_element(), face.all_z.max_element()) + bed.rounding,
        };
        bed.index.find(bounds, &mut self.near);
        self.corners.clear();
        self.parts.clear();
        for &cell in &self.near {
            let cell = &bed.cells[cell];
            if clip_to_cell(&mut self.polygon, face, cell) {
                let first = self.corners.len();
                self.corners.extend_from_slice(self.polygon.corners());
                self.parts.push(Part { corners: first..self.corners.len(), plane: cell.plane });
            }
        }
        if self.parts.len() > 1 && self.is_on_one_plane(face, bed.rounding) {
            self.corners.clear();
            self.corners.extend_from_slice(face.shape.corners());
            self.parts.truncate(1);
            self.parts[0].corners = 0..self.corners.len();
        }
    }

    /// Whether the whole face is on flat ground, so that it need not be cut.
    fn is_on_one_plane(&self, face: Outline, rounding: f32) -> bool {
        /// The share of a face that rounding can lose in the cuts.
        const LOST: f64 = 2e-6;

        let first = self.parts[0].plane;
        let is_like_first =
            |part: &Part| face.values_of(part.plane - first).abs().max_element() <= rounding;
        let shares = self.parts.iter().map(|part| share_of(&self.corners[part.corners.clone()]));
        self.parts[1..].iter().all(is_like_first) && shares.sum::<f64>() >= 1.0 - LOST
    }
}

/// Makes the `polygon` the part of a face that is over a cell. Returns whether there is one.
fn clip_to_cell(polygon: &mut Polygon, face: Outline, cell: &Cell) -> bool {
    let mut is_outside = false;
    for edge in &cell.edges {
        let values = face.values_of(edge.bound);
        // An upright face can lie exactly along an edge. It then belongs to one of the two cells.
        let wins_tie = values == Vec3A::ZERO && edge.bound.wins_ties();
        is_outside |= values.cmple(Vec3A::ZERO).all() & !wins_tie;
    }
    if is_outside {
        return false;
    }
    polygon.reset(face.shape);
    for edge in &cell.edges {
        let values = face.values_of(edge.bound);
        if values.cmplt(Vec3A::ZERO).any() {
            polygon.clip(values);
        }
    }
    !polygon.corners().is_empty()
}
