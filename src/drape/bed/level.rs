//! Leaving out the ground that is across a sheer drop.

use core::ops::RangeInclusive;

use bevy::prelude::*;

use super::{cell::Cell, index::CellIndex};
use crate::ground::STEEPEST_SLOPE;

/// Keeps the cells that are within a `step` of these `heights`, and all that can be reached from those with no
/// higher step. If none is within a step, all are kept.
pub(super) fn keep_level(cells: &mut Vec<Cell>, heights: &RangeInclusive<f32>, step: f32) {
    let is_within_step = |cell: &Cell| {
        let (lowest, highest) = cell.range_of(cell.plane);
        lowest <= heights.end() + step && highest >= heights.start() - step
    };
    let mut is_reached: Vec<bool> = cells.iter().map(is_within_step).collect();
    if !is_reached.contains(&true) || !is_reached.contains(&false) {
        return;
    }

    // A sheer face has no cell, so the cells at the top and the foot of a step can be this far apart.
    let riser = step / STEEPEST_SLOPE;
    let is_one_step = |cell: &Cell, next: &Cell| {
        has_corner_near(cell, next, step, riser) || has_corner_near(next, cell, step, riser)
    };
    CellIndex::new(cells.iter()).flood(cells, &mut is_reached, riser, is_one_step);
    let mut is_reached = is_reached.into_iter();
    cells.retain(|_| is_reached.next() == Some(true));
}

/// Whether a corner of a `cell` is near an edge of the `other`: within a `step` up or down, and a `riser` sideways.
fn has_corner_near(cell: &Cell, other: &Cell, step: f32, riser: f32) -> bool {
    cell.corners().any(|corner| {
        other.edges_and_ends().any(|(edge, end)| {
            let nearest = Segment2d::new(edge.start, end).closest_point(corner);
            nearest.distance_squared(corner) <= riser * riser
                && (cell.plane.at(corner) - other.plane.at(nearest)).abs() <= step
        })
    })
}

#[test]
fn stairs_are_one_level_and_a_cliff_is_two() {
    use super::{cell::edges_of, linear::Linear};

    for (heights, kept) in [
        ([0.0, -0.8, -1.6, -2.4], 4),
        ([0.0, 0.8, 1.6, 2.7], 3),
        ([0.0, -7.0, -7.0, -7.0], 1),
        ([0.0, -7.0, 0.5, 1.4], 3),
        ([5.0, 9.0, 5.0, 9.0], 4),
    ] {
        let tread = |(x, height): (u8, f32)| {
            let area = Rect::new(x.into(), 0.0, f32::from(x) + 1.0, 1.0);
            Cell::new(edges_of(area), Linear { at_origin: height, gradient: Vec2::ZERO }, false)
        };
        let mut cells: Vec<Cell> = (0..).zip(heights).map(tread).collect();
        keep_level(&mut cells, &(0.0..=0.0), 1.0);
        assert_eq!(cells.len(), kept, "{heights:?}");
    }
}
