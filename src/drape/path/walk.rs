//! Finding the storey of a path, by walks along its middle.
//!
//! The span between two points is walked from each of them, as a snapped entity would go: over a hill or an arched
//! bridge, and under an overpass. Where the two walks are on different ground, the one counts that has come from its
//! point without meeting the other.
//!
//! ```text
//!              ┌─────B─────┐      From A the walk stays under the deck. From B it drops off the deck, and meets
//!  A───────────┴───────────┴───   the other. So the path is on the deck as far as that goes.
//! ```

use core::ops::{Range, RangeInclusive};

use bevy::prelude::*;

use super::way::Way;
use crate::drape::bed::Storey;

/// The ground as a walk sees it.
pub(crate) struct Walker<F> {
    /// Gives the height of the ground under or over a point, by the usual rule.
    pub ground_at: F,
    pub step_height: f32,
    /// Heights that differ by less than this are the same.
    pub tolerance: f32,
}

/// Both walks of a whole path. Heights are in the site's space.
#[derive(Clone)]
pub(crate) struct Walks {
    /// In the order of their distances. Each span has one at either end.
    samples: Vec<Sample>,
    spans: Vec<Range<usize>>,
}

#[derive(Clone, Copy)]
struct Sample {
    distance: f64,
    path_height: f32,
    /// Of the walk forward, and of the walk back.
    steps: [Step; 2],
    chosen: Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    /// The height that its ray started at. NaN until that is cast.
    start: f32,
    ground: Option<f32>,
    /// Whether the walk has gone on at the height that it had, though the ground is far below.
    is_over_gap: bool,
    /// Whether the walk has come from a point that is in the air. It then keeps at least to the height of the path.
    is_airborne: bool,
}

impl Step {
    const NOT_TAKEN: Self =
        Self { start: f32::NAN, ground: None, is_over_gap: false, is_airborne: false };

    /// The height of the walk, if there is any ground.
    fn height(self) -> Option<f32> {
        self.ground.map(|ground| if self.is_over_gap { self.start } else { ground })
    }
}

impl Walks {
    /// With no step taken yet. The samples are at most a `stride` apart.
    pub fn new(way: &Way, stride: f64) -> Self {
        let mut samples = Vec::new();
        let mut spans = Vec::new();
        for &[start, end] in way.point_distances.array_windows() {
            let first = samples.len();
            let count = ((end - start) / stride).ceil().max(1.0);
            samples.extend((0..=count as u32).map(|number| {
                let distance = start.lerp(end, f64::from(number) / count);
                let path_height = way.point_at(distance).y;
                Sample {
                    distance,
                    path_height,
                    steps: [Step::NOT_TAKEN; 2],
                    chosen: Step::NOT_TAKEN,
                }
            }));
            spans.push(first..samples.len());
        }
        Self { samples, spans }
    }

    /// The numbers of the samples within some `distances`, and of one more at each end.
    fn around(&self, distances: &Range<f64>) -> Range<usize> {
        let first = self.samples.partition_point(|sample| sample.distance <= distances.start);
        let last = self.samples.partition_point(|sample| sample.distance < distances.end);
        first.saturating_sub(1)..(last + 1).min(self.samples.len())
    }

    /// Has the rays within some `distances` cast again, since the ground has changed there.
    pub fn forget(&mut self, distances: &Range<f64>) {
        let around = self.around(distances);
        for sample in &mut self.samples[around] {
            sample.steps = [Step::NOT_TAKEN; 2];
        }
    }

    /// Takes both walks. A ray that starts where it did before is not cast again, so after an edit only a few are.
    pub fn take(&mut self, way: &Way, walker: &mut Walker<impl FnMut(Vec3) -> Option<f32>>) {
        for span in &self.spans {
            let samples = &mut self.samples[span.clone()];
            walk(samples.iter_mut(), 0, way, walker);
            walk(samples.iter_mut().rev(), 1, way, walker);
            choose(samples, walker.tolerance);
        }
    }

    /// Whether an `earlier` copy has found the same ground within some `distances`.
    pub fn agrees_with(&self, earlier: &Self, distances: &Range<f64>) -> bool {
        let finding = |sample: &Sample| (sample.chosen.ground, sample.chosen.is_airborne);
        let around = self.around(distances);
        self.samples[around.clone()]
            .iter()
            .map(finding)
            .eq(earlier.samples[around].iter().map(finding))
    }

    pub fn storey_of(&self, distances: &Range<f64>, way: &Way) -> Storey {
        let samples = &self.samples[self.around(distances)];
        let level = range_of(samples.iter().filter_map(|sample| sample.chosen.ground));
        let path_heights =
            range_of(samples.iter().map(|sample| sample.path_height)).unwrap_or(0.0..=0.0);
        let mut top = *level.as_ref().unwrap_or(&path_heights).end();
        if samples.iter().any(|sample| sample.chosen.is_airborne) {
            top = top.max(*path_heights.end());
        }
        let middle = way.point_at(distances.start.midpoint(distances.end));
        Storey { origin: middle.with_y(top), level, reach_from: path_heights }
    }

    /// The distance of each sample that has ground, and the height of that ground over the path.
    pub fn lifts(&self) -> impl Iterator<Item = (f64, f64)> {
        self.samples.iter().filter_map(|sample| {
            Some((
                sample.distance,
                f64::from(sample.chosen.ground?) - f64::from(sample.path_height),
            ))
        })
    }

    /// The ground along the middle of the way, within some `distances`.
    #[cfg(feature = "gizmos")]
    pub fn trail(&self, distances: &Range<f64>, way: &Way) -> impl Iterator<Item = Vec3> {
        let samples = self.samples[self.around(distances)].iter();
        samples
            .filter_map(|sample| Some(way.point_at(sample.distance).with_y(sample.chosen.ground?)))
    }
}

/// Takes the walk with this `number` over the `samples` of one span, of which the first is its point.
fn walk<'a>(
    samples: impl Iterator<Item = &'a mut Sample>,
    number: usize,
    way: &Way,
    walker: &mut Walker<impl FnMut(Vec3) -> Option<f32>>,
) {
    /// For so many strides, a sheer drop may be only a gap between two planks.
    const WIDEST_GAP: u32 = 2;

    let step_height = walker.step_height + walker.tolerance;
    let mut height = None;
    let mut is_airborne = false;
    let mut strides_over_gap = 0;
    for sample in samples {
        let start = match height {
            Some(height) if is_airborne => sample.path_height.max(height),
            height => height.unwrap_or(sample.path_height),
        };
        let step = &mut sample.steps[number];
        if step.start != start {
            step.start = start;
            step.ground = (walker.ground_at)(way.point_at(sample.distance).with_y(start));
        }
        let is_over_drop = step.ground.is_none_or(|ground| ground < start - step_height);
        is_airborne |= height.is_none() && is_over_drop;
        step.is_airborne = is_airborne;
        strides_over_gap = if is_over_drop { strides_over_gap + 1 } else { 0 };
        step.is_over_gap = (1..=WIDEST_GAP).contains(&strides_over_gap);
        height = Some(step.height().unwrap_or(start));
    }
}

/// Chooses between the two walks of one span. Ground that differs by less than the `tolerance` is the same.
fn choose(samples: &mut [Sample], tolerance: f32) {
    let have_met = |sample: &Sample| match sample.steps.map(Step::height) {
        [Some(forward), Some(back)] => (forward - back).abs() <= tolerance,
        [forward, back] => forward == back,
    };
    // Walks that never meet change over in the middle.
    let middle = samples.len() / 2;
    let first_meeting = samples.iter().position(have_met).unwrap_or(middle);
    let after_last_meeting = samples.iter().rposition(have_met).map_or(middle, |last| last + 1);
    for (number, sample) in samples.iter_mut().enumerate() {
        let [forward, back] = sample.steps;
        // In between, one of them has gone under something that the other has walked onto.
        let is_back_higher = !have_met(sample) && back.height() > forward.height();
        let is_back = number >= after_last_meeting || (number >= first_meeting && is_back_higher);
        sample.chosen = if is_back { back } else { forward };
    }
}

fn range_of(values: impl Iterator<Item = f32> + Clone) -> Option<RangeInclusive<f32>> {
    Some(values.clone().reduce(f32::min)?..=values.reduce(f32::max)?)
}

#[test]
fn each_point_has_its_way_until_the_walks_meet() {
    for (forward, back, right) in [
        ([0, 0, 0, 0], [0, 0, 4, 4], [0, 0, 4, 4]),
        ([0, 1, 2, 3], [0, 0, 0, 0], [0, 0, 0, 0]),
        ([0, 0, 0, 0], [3, 2, 1, 0], [0, 0, 0, 0]),
        ([0, 0, 0, 0], [0, 5, 1, 0], [0, 5, 1, 0]),
        ([0, 0, 0, 0], [4, 4, 4, 4], [0, 0, 4, 4]),
    ] {
        let step = |height: u8| Step { ground: Some(height.into()), ..Step::NOT_TAKEN };
        let mut samples = [0, 1, 2, 3].map(|number| Sample {
            distance: 0.0,
            path_height: 0.0,
            steps: [step(forward[number]), step(back[number])],
            chosen: Step::NOT_TAKEN,
        });
        choose(&mut samples, 0.1);
        assert_eq!(
            samples.map(|sample| sample.chosen.ground),
            right.map(|height| step(height).ground)
        );
    }
}
