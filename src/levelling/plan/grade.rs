//! The height of a road along its length.

use bevy::math::FloatExt;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grade {
    /// At least two. The first is at the road's start, and the last at its end.
    pub heights: Vec<f64>,
    /// The distance along the road from one height to the next.
    pub spacing: f64,
    pub is_closed: bool,
}

impl Grade {
    /// For a road of this `length`, with heights that are at most a `stride` apart.
    pub fn sampled(
        length: f64,
        stride: f64,
        is_closed: bool,
        height_at: impl Fn(f64) -> f64,
    ) -> Self {
        let steps = (length / stride).ceil().max(1.0);
        let spacing = length / steps;
        let heights = (0..=steps as u32).map(|step| height_at(f64::from(step) * spacing)).collect();
        Self { heights, spacing, is_closed }
    }

    /// Beyond an end, the road goes on climbing as it does there.
    pub fn height_at(&self, distance: f64) -> f64 {
        let steps = distance / self.spacing;
        let before = (steps as usize).min(self.heights.len() - 2);
        self.heights[before].lerp(self.heights[before + 1], steps - before as f64)
    }

    /// With each height replaced by the mean of a `window` of that length around it.
    pub fn smoothed(&self, window: f64) -> Self {
        let last = self.heights.len() as isize - 1;
        let reach = ((window / self.spacing / 2.0).round() as isize).clamp(1, last);
        let mean_around = |middle: isize| {
            let sum: f64 = (middle - reach..=middle + reach).map(|step| self.continued(step)).sum();
            let ends = self.continued(middle - reach).midpoint(self.continued(middle + reach));
            (sum - ends) / (2 * reach) as f64
        };
        Self { heights: (0..=last).map(mean_around).collect(), ..*self }
    }

    /// The height with this number, which may be beyond an end by up to the road's length.
    ///
    /// An open road is turned half round about its end. So smoothing leaves the end on the ground, and an even slope even.
    fn continued(&self, step: isize) -> f64 {
        let last = self.heights.len() as isize - 1;
        let height = |step: isize| self.heights[step as usize];
        if self.is_closed {
            height(step.rem_euclid(last))
        } else if (0..=last).contains(&step) {
            height(step)
        } else {
            let end = step.clamp(0, last);
            2.0 * height(end) - height(2 * end - step)
        }
    }
}

#[test]
fn smoothing_spreads_a_bump_and_keeps_slopes_and_ends() {
    for (heights, is_closed, right) in [
        ([0.0, 1.0, 2.0, 3.0, 4.0], false, [0.0, 1.0, 2.0, 3.0, 4.0]),
        ([0.0, 0.0, 4.0, 0.0, 0.0], false, [0.0, 1.0, 2.0, 1.0, 0.0]),
        ([4.0, 0.0, 0.0, 0.0, 4.0], false, [4.0, 1.0, 0.0, 1.0, 4.0]),
        ([4.0, 0.0, 0.0, 0.0, 4.0], true, [2.0, 1.0, 0.0, 1.0, 2.0]),
    ] {
        let grade = Grade { heights: heights.into(), spacing: 0.5, is_closed };
        assert_eq!(grade.smoothed(1.0).heights, right);
    }
}
