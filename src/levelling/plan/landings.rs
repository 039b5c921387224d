//! Easing the grade of a road where it comes near itself.
//!
//! A road can be level from side to side only if no two of its cross-sections differ in height by more than a bank makes up
//! between them. Cross-sections that meet must have one height. So a crossing, a corner or a tight bend becomes a level
//! *landing*, and the legs of a hairpin are drawn toward each other's height.
//!
//! Each such pair of sections is a [`Link`]. The heights are raised until all links hold, and a copy of them is lowered
//! until all hold. The links then hold for the mean of the two as well, which shares the work between cut and fill.

use bevy::math::{DVec3, Vec3Swizzles};

use super::grade::Grade;
use crate::compat::bounding::Aabb3d;
use crate::ground::{AabbIndex, Segment};
use crate::levelling::from_above::{Edge, gap_between};

/// How much steeper than the ground a road may get, as rise over run, to make up for a landing.
const EXTRA_GRADE: f64 = 0.2;
/// Sections that are at most so many apart along the road are in one *turn*. Others that are near are a *meeting*.
const LONGEST_TURN: usize = 16;
/// The mean distance from the ground over so many sections is drift. A lone landing is made up within half as many.
const DRIFT_OVER: f64 = 48.0;
/// How far apart two sections may be and still be linked, in lengths of a section.
const NEIGHBOURHOOD: f64 = 3.0;
/// A landing's edges are rounded off over so many sections.
const ROUNDED_OVER: f64 = 4.0;
/// Rounding off tilts a landing a little, so it is levelled again. Each round leaves less of a crease.
const ROUNDS: usize = 4;

/// A level line from one side of the road to the other.
pub(super) struct Section {
    pub ends: Edge,
    /// The number of its height in the grade.
    pub height: usize,
}

impl Section {
    fn middle(&self) -> DVec3 {
        self.ends[0].midpoint(self.ends[1]).extend(0.0).xzy()
    }
}

/// The numbers of two heights, and the most that those may differ by.
#[derive(Clone, Copy)]
struct Link {
    heights: [usize; 2],
    most_rise: f64,
}

/// The `grade` with its landings, for banks that have this `slope`.
///
/// The `sections` begin with one for each height, in order. Any others are those that fan out at a corner.
pub(super) fn with_landings(mut grade: Grade, sections: &[Section], slope: f64) -> Grade {
    let steepest = links_along(&grade, |_| slope * grade.spacing);
    grade.heights = holding(&steepest, &grade.heights);

    let mut turns = links_along(&grade, |[earlier, later]| {
        let climb = (grade.heights[later] - grade.heights[earlier]).abs();
        let gap = gap_between(sections[earlier].ends, sections[later].ends);
        (slope * gap).min(climb + EXTRA_GRADE * grade.spacing)
    });
    let (more_turns, meetings): (Vec<_>, Vec<_>) =
        links_across(&turns, sections, grade.spacing, slope)
            .into_iter()
            .partition(|link| link.heights[1] - link.heights[0] <= LONGEST_TURN);
    turns.extend(more_turns);
    let climbing = loosen_to_climb(&mut turns, &grade);

    let mut links = [steepest, turns, meetings].concat();
    links.sort_by_key(|link| link.heights[1]);
    let held = holding(&links, &climbing);
    if held == grade.heights {
        return grade;
    }
    grade.heights = held;
    for _ in 0..ROUNDS {
        let rounded = grade.smoothed(ROUNDED_OVER * grade.spacing).heights;
        grade.heights = holding(&links, &rounded);
    }
    grade
}

/// Loosens the links of `turns` that would keep the road from climbing with the ground, and returns heights for which
/// they then hold.
///
/// A path that was drawn by hand, or found on a grid, is all corners. With a landing at each it would be flat, and drift
/// ever farther from the ground. So the drift is taken out again. That leaves a lone landing as it is.
fn loosen_to_climb(turns: &mut [Link], grade: &Grade) -> Vec<f64> {
    let minus =
        |first: &[f64], second: &[f64]| first.iter().zip(second).map(|(a, b)| a - b).collect();
    let held = holding(turns, &grade.heights);
    let offsets = Grade { heights: minus(&held, &grade.heights), ..*grade };
    let climbing: Vec<f64> = minus(&held, &offsets.smoothed(DRIFT_OVER * grade.spacing).heights);
    for Link { heights: [earlier, later], most_rise } in turns {
        *most_rise = most_rise.max((climbing[*later] - climbing[*earlier]).abs());
    }
    climbing
}

/// The links from each height to the next, in order. On a loop, one more makes its two ends the same.
fn links_along(grade: &Grade, most_rise: impl Fn([usize; 2]) -> f64) -> Vec<Link> {
    let last = grade.heights.len() - 1;
    let pairs = (0..last).map(|earlier| [earlier, earlier + 1]);
    let ends = grade.is_closed.then_some(Link { heights: [0, last], most_rise: 0.0 });
    pairs.map(|heights| Link { heights, most_rise: most_rise(heights) }).chain(ends).collect()
}

/// The links between other sections that are near each other, unless those `along` the road are tighter already.
fn links_across(along: &[Link], sections: &[Section], spacing: f64, slope: f64) -> Vec<Link> {
    let mut rises_from_start = vec![0.0];
    for link in along {
        rises_from_start.push(rises_from_start[link.heights[0]] + link.most_rise);
    }
    let neighbours = Neighbours::new(sections);
    let mut links = Vec::new();
    for later in sections {
        neighbours.visit_around(later, |earlier| {
            if earlier.height + 1 >= later.height {
                return;
            }
            // Where two legs merge at a sharp angle, their sections fall between one another, and do not meet. A bank
            // has no room in so small a gap.
            let gap = gap_between(earlier.ends, later.ends);
            let most_rise = slope * gap * (gap / spacing).min(1.0);
            if most_rise < rises_from_start[later.height] - rises_from_start[earlier.height] {
                links.push(Link { heights: [earlier.height, later.height], most_rise });
            }
        });
    }
    links
}

/// The heights near these for which all `links` hold.
fn holding(links: &[Link], heights: &[f64]) -> Vec<f64> {
    let raised = raised_to_hold(links, heights.to_vec());
    let depths = raised_to_hold(links, heights.iter().map(|height| -height).collect());
    raised.into_iter().zip(depths).map(|(height, depth)| height.midpoint(-depth)).collect()
}

/// Goes along the road and back until nothing changes, as the Bellman–Ford algorithm does.
fn raised_to_hold(links: &[Link], mut heights: Vec<f64>) -> Vec<f64> {
    let mut has_changed = true;
    while core::mem::take(&mut has_changed) {
        for &Link { heights: [first, second], most_rise } in links.iter().chain(links.iter().rev())
        {
            for [lower, higher] in [[first, second], [second, first]] {
                if heights[lower] < heights[higher] - most_rise {
                    heights[lower] = heights[higher] - most_rise;
                    has_changed = true;
                }
            }
        }
    }
    heights
}

/// Finds the sections that are near one.
struct Neighbours<'a> {
    sections: &'a [Section],
    middles: AabbIndex,
}

impl<'a> Neighbours<'a> {
    fn new(sections: &'a [Section]) -> Self {
        let boxes = sections.iter().zip(0..).map(|(section, number)| {
            let middle = section.middle().as_vec3a();
            (Aabb3d { min: middle, max: middle }, number)
        });
        Self { sections, middles: AabbIndex::new(boxes.collect()) }
    }

    fn visit_around(&self, section: &Section, mut visit: impl FnMut(&Section)) {
        let origin = section.middle();
        let reach = NEIGHBOURHOOD * section.ends[0].distance(section.ends[1]);
        let padding = DVec3::splat(reach);
        let column = Segment { origin, direction: DVec3::Y, range: (0.0, 0.0), padding };
        self.middles.along(&column, |number| {
            let other = &self.sections[number as usize];
            if other.middle().distance_squared(origin) <= reach * reach {
                visit(other);
            }
        });
    }
}

#[test]
fn linked_heights_meet_halfway() {
    let link = |first, second, most_rise| Link { heights: [first, second], most_rise };
    let road = [link(0, 1, 3.0), link(1, 2, 3.0), link(2, 3, 3.0)];
    for (extra, right) in [
        (link(0, 3, 6.0), [0.0, 2.0, 4.0, 6.0]),
        (link(1, 2, 0.0), [0.5, 3.0, 3.0, 5.5]),
        (link(0, 3, 2.0), [2.0, 2.0, 4.0, 4.0]),
    ] {
        assert_eq!(holding(&[&road[..], &[extra]].concat(), &[0.0, 2.0, 4.0, 6.0]), right);
    }
}
