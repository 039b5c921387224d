//! Choosing among faces that overlap, by the usual rule: the highest within the step height, or else the lowest
//! above it. An underside counts only where there is nothing else.

use super::{cell::Cell, climbing::Climb, cover::Cover, cover::touch, index::CellIndex};
use crate::drape::{component::Drape, error::DrapeError};

pub(super) struct Choice<'a> {
    pub cover: &'a Cover,
    pub step: f32,
    pub rounding: f32,
}

/// A face or a part of one, which is wholly within the step height or wholly above it.
struct Candidate {
    cell: Cell,
    is_above_step: bool,
}

impl Choice<'_> {
    /// The parts of the `faces` that are ground. They do not overlap.
    pub fn choose(&self, faces: Vec<Cell>) -> Result<Vec<Cell>, DrapeError> {
        let index = CellIndex::new(faces.iter());
        let is_contested = self.contested(&faces, &index);
        if !is_contested.contains(&true) {
            return Ok(faces);
        }
        let Self { cover, step, rounding } = *self;
        let is_climbed = Climb { faces: &faces, index: &index, cover, step, rounding }.climbed();

        let mut chosen = Vec::new();
        let mut candidates = Vec::new();
        for (number, face) in faces.into_iter().enumerate() {
            if !is_contested[number] {
                chosen.push(face);
            } else if is_climbed[number] {
                candidates.push(Candidate { cell: face, is_above_step: false });
            } else {
                let excess = face.plane - step;
                for (bound, is_above_step) in [(-excess, false), (excess, true)] {
                    let part = face.clipped(bound, rounding);
                    candidates.extend(part.map(|cell| Candidate { cell, is_above_step }));
                }
            }
        }
        self.add_winners(&candidates, &mut chosen)?;
        Ok(chosen)
    }

    /// For each face, whether another is over or under it.
    fn contested(&self, faces: &[Cell], index: &CellIndex) -> Vec<bool> {
        let mut is_contested = vec![false; faces.len()];
        let mut near = Vec::new();
        for (number, face) in faces.iter().enumerate() {
            if is_contested[number] {
                continue;
            }
            index.find(face.inner_bounds(self.rounding), &mut near);
            let is_rival =
                |&&other: &&usize| other != number && face.overlaps(&faces[other], self.rounding);
            if let Some(&rival) = near.iter().find(is_rival) {
                is_contested[number] = true;
                is_contested[rival] = true;
            }
        }
        is_contested
    }

    /// Takes from each candidate what its rivals hide, and adds what is left to the `chosen`.
    ///
    /// A rival cuts a part into convex ones around the hole that it makes. Each of those goes on with only the rivals
    /// that overlap it, so one large face under a thousand small ones takes about `n log n` steps.
    fn add_winners(
        &self,
        candidates: &[Candidate],
        chosen: &mut Vec<Cell>,
    ) -> Result<(), DrapeError> {
        let index = CellIndex::new(candidates.iter().map(|candidate| &candidate.cell));
        let mut near = Vec::new();
        for (number, candidate) in candidates.iter().enumerate() {
            if candidate.cell.is_sheer() {
                continue;
            }
            index.find(candidate.cell.inner_bounds(self.rounding), &mut near);
            near.retain(|&other| other != number && candidates[other].tier() <= candidate.tier());
            let mut pending = vec![(candidate.cell.clone(), near.clone())];
            while let Some((part, mut rivals)) = pending.pop() {
                rivals.retain(|&rival| part.overlaps(&candidates[rival].cell, self.rounding));
                let mut around_hole = None;
                while around_hole.is_none() && !rivals.is_empty() {
                    // One from the middle of the list divides the others about evenly.
                    let rival = rivals.swap_remove(rivals.len() / 2);
                    around_hole =
                        self.left_by(&candidates[rival], rival < number, &part, candidate);
                }
                match around_hole {
                    Some(parts) => {
                        pending.extend(parts.into_iter().map(|part| (part, rivals.clone())))
                    }
                    None => chosen.push(part),
                }
                if chosen.len() > Drape::MAX_TRIANGLES {
                    return Err(DrapeError::TooLarge);
                }
            }
        }
        Ok(())
    }

    /// What a `rival` leaves of a `part` of a `candidate`, or `None` if it hides nothing. Of two that lie in one
    /// another, the earlier counts.
    fn left_by(
        &self,
        rival: &Candidate,
        is_earlier: bool,
        part: &Cell,
        candidate: &Candidate,
    ) -> Option<Vec<Cell>> {
        let rise = rival.cell.plane - part.plane;
        let bias = if is_earlier { self.rounding } else { -self.rounding };
        let lead = if candidate.is_above_step { -rise } else { rise } + bias;
        let is_ahead = (rival.tier() == candidate.tier()).then_some(lead);

        let needed = self.cover.bounds.inflate(self.rounding);
        let mut hidden = part.clone();
        let mut left = Vec::new();
        for bound in is_ahead.into_iter().chain(rival.cell.edges.iter().map(|edge| edge.bound)) {
            let inside = hidden.clipped(bound, self.rounding)?;
            let outside = hidden.clipped(-bound, self.rounding);
            left.extend(outside.filter(|part| touch(part.bounds, needed)));
            hidden = inside;
        }
        Some(left)
    }
}

impl Candidate {
    /// A lower one wins at any height.
    fn tier(&self) -> (bool, bool) {
        (self.cell.is_underside, self.is_above_step)
    }
}
