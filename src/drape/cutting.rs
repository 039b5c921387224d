//! Cutting a triangle into pieces that each lie on one facet of the ground.

use bevy::prelude::*;

use super::component::{Drape, DrapeError};
use super::polygon::Polygon;
use super::site::{Facet, Site};
use crate::ground::STEEPEST_SLOPE;

/// A polygon over more facets than this is halved first, since each facet is compared with each other.
const MOST_FACETS: usize = 32;

pub(super) struct Cutter<'a> {
    site: &'a Site<'a>,
    facets: Vec<Facet>,
    /// How many more triangles, or halvings, there may be.
    budget: usize,
}

impl<'a> Cutter<'a> {
    pub fn new(site: &'a Site) -> Self {
        Self { site, facets: Vec::new(), budget: Drape::MAX_TRIANGLES }
    }

    fn spend(budget: &mut usize, count: usize) -> Result<(), DrapeError> {
        *budget = budget.checked_sub(count).ok_or(DrapeError::TooLarge)?;
        Ok(())
    }

    /// Calls `visit` on each piece of a polygon that has ground, with that ground.
    pub fn cut(
        &mut self,
        mut polygon: Polygon,
        visit: &mut impl FnMut(&Polygon, &Facet),
    ) -> Result<(), DrapeError> {
        let area = polygon.bounds();
        let (axis, middle) = (area.size().max_position(), area.center());
        let can_halve = area.size()[axis] > self.site.fineness.max(1e-5 * middle[axis].abs());
        let most = if can_halve { MOST_FACETS } else { 32 * MOST_FACETS };
        if polygon.is_empty() {
            return Ok(());
        } else if self.site.facets(area, most, &mut self.facets).is_break() && can_halve {
            Self::spend(&mut self.budget, 1)?;
            let other = polygon.split(|it| it[axis] - middle[axis], true);
            self.cut(other, visit)?;
            return self.cut(polygon, visit);
        }
        if self.facets.iter().any(|it| !it.is_underside) {
            self.facets.retain(|it| !it.is_underside);
        }
        let (step, mut pieces) = (self.site.ray.highest_step() as f32, Vec::new());
        for (index, facet) in
            self.facets.iter().enumerate().filter(|it| it.1.gradient.length() <= STEEPEST_SLOPE)
        {
            let mut piece = polygon.clone();
            for edge in edges(facet) {
                piece.clip(|it| inside(edge, it), wins_ties(edge));
            }
            if piece.is_empty() {
                continue;
            }
            pieces.push(piece);
            for (other, rival) in
                self.facets.iter().enumerate().filter(|it| it.0 != index && overlap(facet, it.1))
            {
                // Of two that lie in one another, the earlier counts.
                let bias = self.site.ray.tolerance * if other < index { 1.0 } else { -1.0 };
                let rise = |at| rival.height_at(at) - facet.height_at(at);
                remove(
                    &mut pieces,
                    rival,
                    [&|at| step - rival.height_at(at), &|at| bias + rise(at)],
                );
                remove(
                    &mut pieces,
                    rival,
                    [&|at| facet.height_at(at) - step, &|at| bias - rise(at)],
                );
            }
            for piece in pieces.drain(..) {
                Self::spend(&mut self.budget, piece.0.len() - 2)?;
                visit(&piece, facet);
            }
        }
        Ok(())
    }
}

/// Takes from the `pieces` what is over a `rival` and has both `conditions` positive.
fn remove(pieces: &mut Vec<Polygon>, rival: &Facet, conditions: [&dyn Fn(Vec2) -> f32; 2]) {
    for whole in core::mem::take(pieces) {
        let (mut covered, kept) = (whole.clone(), pieces.len());
        pieces.extend(conditions.map(|it| covered.split(it, false)));
        pieces
            .extend(edges(rival).map(|edge| covered.split(|it| inside(edge, it), wins_ties(edge))));
        if covered.is_empty() {
            pieces.truncate(kept);
            pieces.push(whole);
        }
    }
    pieces.retain(|it| !it.is_empty());
}

fn edges(&Facet { corners: [a, b, c], .. }: &Facet) -> [[Vec2; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Positive on the facet's side of its edge. The facet beyond the edge gets exactly the opposite.
fn inside([a, b]: [Vec2; 2], point: Vec2) -> f32 {
    (b - point).perp_dot(a - point)
}

/// True for one of the two facets that share an edge.
fn wins_ties([a, b]: [Vec2; 2]) -> bool {
    a.to_array() < b.to_array()
}

/// Whether one is over the other, and not only beside it.
fn overlap(a: &Facet, b: &Facet) -> bool {
    /// As a share of an edge, the overlap that rounding can make between two chunks.
    const ROUNDING: f32 = 1e-4;

    let reaches_into = |a: &Facet, b: &Facet| {
        edges(a).iter().all(|&edge| {
            b.corners
                .iter()
                .any(|&it| inside(edge, it) > ROUNDING * edge[0].distance_squared(edge[1]))
        })
    };
    reaches_into(a, b) && reaches_into(b, a)
}
