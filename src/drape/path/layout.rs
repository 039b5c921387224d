//! Fitting copies of a source to a way, and dividing that into stretches and pieces.

use core::ops::Range;

use super::way::Way;
use crate::drape::{component::Drape, error::DrapeError};

/// In world units, unless the source is wider. A stretch is short enough to be on one storey.
const STRETCH: f64 = 4.0;
/// A piece is long enough to be worth an entity.
const STRETCHES_IN_A_PIECE: usize = 8;
/// So a path may be about 32,000 long. Beyond that, `f32` is too coarse for the offset.
const MOST_STRETCHES: f64 = 8192.0;
/// Of all copies together, before they are cut.
const MOST_FACES: f64 = 4.0 * Drape::MAX_TRIANGLES as f64;

/// The size of a source whose x runs along the way, and whose z runs across it.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub least_x: f32,
    pub greatest_x: f32,
    /// The greatest distance from the middle of the way.
    pub half_width: f32,
    pub faces: usize,
}

pub(crate) struct Layout {
    stretches: Vec<Stretch>,
    in_a_piece: usize,
}

pub(crate) struct Stretch {
    pub run: Run,
    /// Counted in copies from the start of the run. Either it is whole copies, or it is a part of one.
    pub copies: Range<f64>,
}

/// A part of the way that a whole number of copies fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Run {
    start: f64,
    end: f64,
    count: f64,
}

impl Run {
    /// The distance along the way after so many copies.
    pub fn distance_at(self, copies: f64) -> f64 {
        if copies == self.count { self.end } else { self.start + copies * self.copy_length() }
    }

    pub fn copy_length(self) -> f64 {
        (self.end - self.start) / self.count
    }
}

impl Stretch {
    pub fn distances(&self) -> Range<f64> {
        self.run.distance_at(self.copies.start)..self.run.distance_at(self.copies.end)
    }
}

/// The distances that some `stretches` cover, of which each starts where the last ends.
pub(crate) fn distances_of(stretches: &[Stretch]) -> Range<f64> {
    let ends = stretches.first().zip(stretches.last());
    ends.map_or(0.0..0.0, |(first, last)| first.distances().start..last.distances().end)
}

impl Extent {
    pub fn length(self) -> f64 {
        f64::from(self.greatest_x) - f64::from(self.least_x)
    }

    pub fn stretch_length(self) -> f64 {
        STRETCH.max(2.0 * f64::from(self.half_width))
    }

    /// Fails if a way of this `length` would be too much work.
    pub fn check_length(self, length: f64) -> Result<(), DrapeError> {
        let is_too_long = length > MOST_STRETCHES * self.stretch_length()
            || length / self.length() * self.faces as f64 > MOST_FACES;
        if is_too_long { Err(DrapeError::PathTooLong) } else { Ok(()) }
    }
}

impl Layout {
    pub fn new(way: &Way, extent: Extent) -> Result<Self, DrapeError> {
        /// The cuts multiply the faces of a piece by about this much, at worst.
        const CUTS: f64 = 16.0;

        extent.check_length(way.length())?;
        let corners = if way.has_corners { &way.point_distances[..] } else { &[] };
        let mut stretches = Vec::new();
        for run in runs(way.length(), corners, extent.length()) {
            let in_a_stretch = extent.stretch_length() / run.copy_length();
            let copies = in_a_stretch.round().max(1.0);
            let parts = in_a_stretch.recip().round().max(1.0);
            let border = |number: usize| (number as f64 * copies / parts).min(run.count);
            let count = (run.count * parts / copies).ceil() as usize;
            stretches.extend(
                (0..count)
                    .map(|number| Stretch { run, copies: border(number)..border(number + 1) }),
            );
        }
        let faces_in_a_stretch = extent.faces as f64 * extent.stretch_length() / extent.length();
        let fitting = Drape::MAX_TRIANGLES as f64 / (CUTS * faces_in_a_stretch);
        Ok(Self { stretches, in_a_piece: (fitting as usize).clamp(1, STRETCHES_IN_A_PIECE) })
    }

    /// The stretches of each piece.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = &[Stretch]> {
        self.stretches.chunks(self.in_a_piece)
    }
}

/// Divides a way of this `length`. A run ends at each of the `corners` that it can, so that a fence has its posts there.
fn runs(length: f64, corners: &[f64], source_length: f64) -> Vec<Run> {
    /// The most that a copy is stretched or squeezed for the sake of a corner.
    const MOST_STRAIN: f64 = 0.25;

    let run = |start: f64, end: f64| Run {
        start,
        end,
        count: ((end - start) / source_length).round().max(1.0),
    };
    let fits = |run: Run| (run.copy_length() / source_length - 1.0).abs() <= MOST_STRAIN;
    let mut runs = Vec::new();
    let mut start = 0.0;
    for &corner in corners {
        if fits(run(start, corner)) && fits(run(corner, length)) {
            runs.push(run(start, corner));
            start = corner;
        }
    }
    runs.push(run(start, length));
    runs
}

#[test]
fn a_run_ends_at_a_corner_if_that_takes_little_stretching() {
    for (length, corners, right) in [
        (10.9, &[][..], &[(10.9, 5.0)][..]),
        (0.3, &[], &[(0.3, 1.0)]),
        (12.0, &[0.0, 4.5, 12.0], &[(4.5, 2.0), (12.0, 4.0)]),
        (12.0, &[0.0, 0.5, 2.9, 11.5, 12.0], &[(12.0, 6.0)]),
    ] {
        let found: Vec<_> =
            runs(length, corners, 2.0).iter().map(|run| (run.end, run.count)).collect();
        assert_eq!(found, right);
    }
}
