//! Following a hill above the step height.
//!
//! The usual rule prefers any ground within the step height to all above it. A wide ring on a slope would then drop
//! through the hill on its uphill side, onto whatever is under that:
//!
//! ```text
//!                    ╱  climbed
//!  - - - - - - - - ╱- - - -  step height
//!       origin  ·╱
//!  ────────────╱───────────  a plane under the hill
//! ```
//!
//! So a face is *climbed* if a walk straight out from the origin would come onto it. A bridge that the drape
//! passes under is not, and nor is the next turn of a spiral ramp.

use bevy::prelude::*;

use super::{cell::Cell, cover::Cover, index::CellIndex};

/// As a share of the step height: the gap between two faces that still counts as a seam, as between two chunks.
const SEAM: f32 = 0.1;

pub(super) struct Climb<'a> {
    pub faces: &'a [Cell],
    pub index: &'a CellIndex,
    pub cover: &'a Cover,
    pub step: f32,
    pub rounding: f32,
}

impl Climb<'_> {
    /// For each face, whether it is climbed.
    pub fn climbed(&self) -> Vec<bool> {
        let mut is_climbed: Vec<bool> =
            self.faces.iter().map(|face| self.rises_through_step(face)).collect();
        let leads_onto = |face: &Cell, next: &Cell| self.leads_onto(face, next);
        self.index.flood(self.faces, &mut is_climbed, self.rounding, leads_onto);
        is_climbed
    }

    /// Whether a face passes the step height under the drape, on its way up and away from the origin.
    fn rises_through_step(&self, face: &Cell) -> bool {
        let excess = face.plane - self.step;
        if face.is_underside || excess.at_origin > 0.0 {
            return false;
        }
        let mut crossings = face.edges_and_ends().filter_map(|(edge, end)| {
            let at_start = excess.at(edge.start);
            let at_end = excess.at(end);
            let is_crossed = (at_start > 0.0) != (at_end > 0.0);
            is_crossed.then(|| edge.start.lerp(end, at_start / (at_start - at_end)))
        });
        crossings
            .next()
            .zip(crossings.next())
            .is_some_and(|ends| self.cover.touches_line(ends.into()))
    }

    /// Whether a walk away from the origin goes from one `face` onto the `next`, under the drape.
    fn leads_onto(&self, face: &Cell, next: &Cell) -> bool {
        let is_seam = |point: &Vec2| {
            (next.plane - face.plane).at(*point).abs() <= SEAM * self.step + self.rounding
        };
        let mut entrances = next.edges_and_ends().filter(|(edge, _)| edge.bound.at_origin < 0.0);
        !next.is_underside
            && entrances.any(|(edge, end)| {
                self.part_along(face, [edge.start, end])
                    .is_some_and(|ends| ends.iter().all(is_seam) && self.cover.touches_line(ends))
            })
    }

    /// The part of a line that touches a face, unless that is only at a corner.
    fn part_along(&self, face: &Cell, [from, to]: [Vec2; 2]) -> Option<[Vec2; 2]> {
        /// In multiples of the rounding, the length of a touch at a sharp corner.
        const CORNER: f32 = 16.0;

        let mut first = 0.0_f32;
        let mut last = 1.0_f32;
        for edge in &face.edges {
            let at_from = edge.bound.at(from) + self.rounding;
            let at_to = edge.bound.at(to) + self.rounding;
            let crossing = at_from / (at_from - at_to);
            match (at_from < 0.0, at_to < 0.0) {
                (true, true) => return None,
                (true, false) => first = first.max(crossing),
                (false, true) => last = last.min(crossing),
                (false, false) => {}
            }
        }
        let length = (last - first) * from.distance(to);
        (length > CORNER * self.rounding).then(|| [from.lerp(to, first), from.lerp(to, last)])
    }
}
