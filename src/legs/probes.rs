//! Feeling the ground under one foot, and easing over the steps in it.
//!
//! A ray is cast under the heel and one under the toe. Slopes and lifts are followed with no lag. Only the sudden part
//! of a change is eased, and a moving foot starts on that early, so that it clears a riser.

use bevy::prelude::*;

use super::footing::Reach;
use super::rules::goal::{Foot, slope_under};
use super::rules::{plane::Plane, spring::Lag};
use super::site::{Anchor, Sample, Site};

/// As a share of the leg's length, the least sudden change of height that is an edge.
const LEAST_EDGE: f32 = 0.03;

/// A share of a leg's length, or a slope, that nobody can see.
pub(super) const NEGLIGIBLE: f32 = 1e-4;

/// Seconds by which a moving foot looks ahead. Easing makes up about half of a step in that time.
const LEAD: f32 = 0.035;

/// The ground under the heel and under the toe.
pub(super) type Samples = [Option<Sample>; 2];

/// What is remembered of the ground under one foot.
#[derive(Clone, Default)]
pub(super) struct Probes {
    /// Under the heel and the toe.
    ends: [Probe; 2],
    /// Whether the foot has just crossed an edge. The probes then stay there until it really moves, so that an idle clip
    /// cannot shake it on and off a stair.
    are_held: bool,
    /// How much more the sole has to slope than the model's floor does, and the easing of that.
    tilt: Vec2,
    tilt_lag: Lag<Vec2>,
}

#[derive(Clone, Copy, Default)]
struct Probe {
    /// The ground that it last found.
    anchor: Option<Anchor>,
    /// The height of that over the model's floor, or 0.
    height: f32,
    lag: Lag<f32>,
}

/// The ground that one foot goes by.
pub(super) struct Underfoot {
    /// Under the heel and the toe, with the steps that they are about to take.
    pub ends: [Sample; 2],
    /// The ground that bears it, as a game is told.
    pub support: Sample,
    /// The slope that its sole takes.
    pub slope: Vec2,
}

/// One run's work on one foot.
pub(super) struct Feeling<'a> {
    pub site: &'a Site<'a>,
    pub foot: Foot,
    pub reach: Reach,
}

impl Feeling<'_> {
    /// The ground under a point, however far away it is.
    fn sample(&self, point: Vec3) -> Option<Sample> {
        self.site.sample(self.reach.level.around(point).point, self.reach.up)
    }

    fn reachable(&self, sample: Option<Sample>) -> Option<Sample> {
        let Reach { level, up, down, .. } = self.reach;
        sample.filter(|sample| (-down..=up).contains(&level.gap_to(sample.plane.point)))
    }

    fn least_edge(&self) -> f32 {
        LEAST_EDGE * self.reach.leg_length
    }

    /// The ground under each end of the sole, however far away it is.
    pub fn sample_sole(&self, probes: &mut Probes) -> Samples {
        /// As a share of the leg's length, how far a foot moves before probes that are held follow it.
        const SLACK: f32 = 0.03;

        let held_point = |end: usize| {
            let anchor = probes.ends[end].anchor.as_ref().filter(|_| probes.are_held)?;
            let point = self.site.recall(anchor)?.point;
            let is_near =
                point.xz().distance(self.foot.sole[end].xz()) < SLACK * self.reach.leg_length;
            is_near.then_some(point)
        };
        let held = held_point(0).zip(held_point(1));
        probes.are_held = held.is_some();
        let (heel, toe) = held.unwrap_or(self.foot.sole.into());
        [self.sample(heel), self.sample(toe)]
    }

    /// What a foot that moves with this `velocity` has under it, unless the `samples` are beyond its reach.
    pub fn underfoot(&self, samples: Samples, velocity: Vec2, is_down: bool) -> Option<Underfoot> {
        let mut ends = self.within_reach(samples)?;
        let [heel, toe] = [ends[0].plane, ends[1].plane];
        let step = heel.step_to(&toe);
        let higher = usize::from(step > 0.0);
        let is_on_edge = step.abs() > self.least_edge();
        let middle = if is_down || is_on_edge { self.sample_middle(&ends, step) } else { None };
        let support = middle.or(self.reachable(samples[higher])).or(samples[1 - higher])?;

        let mut slope = slope_under(&[heel, toe]);
        let is_on_higher_stair = ends[higher].plane.step_to(&support.plane) > -step.abs() / 2.0;
        if is_on_edge && !is_on_higher_stair && is_down {
            slope += self.foot.slope_over_edge(&self.site.floor, step);
        }
        self.look_ahead(&mut ends, velocity);
        if is_on_edge && is_on_higher_stair {
            // The edge is under the middle of the sole, so the other end cannot go down past it.
            let [top, lower] = [ends[higher].plane, ends[1 - higher].plane];
            ends[1 - higher].plane = lower.raised_by(lower.step_to(&top).max(0.0));
        }
        Some(Underfoot { ends, support, slope })
    }

    /// If only one end has ground within reach, that is taken to go on under the other.
    fn within_reach(&self, samples: Samples) -> Option<[Sample; 2]> {
        match (self.reachable(samples[0]), self.reachable(samples[1])) {
            (Some(heel), Some(toe)) => Some([heel, toe]),
            (Some(heel), None) => Some([heel, heel.extended_to(self.foot.sole[1])]),
            (None, Some(toe)) => Some([toe.extended_to(self.foot.sole[0]), toe]),
            (None, None) => None,
        }
    }

    /// Across an edge the ray is a third of the way from the higher end. So it finds the lower stair only if no more
    /// than that end is on the higher. `step` is the rise from the heel to the toe.
    fn sample_middle(&self, [heel, toe]: &[Sample; 2], step: f32) -> Option<Sample> {
        const THIRD: f32 = 1.0 / 3.0;

        let share_to_toe = if step > self.least_edge() {
            1.0 - THIRD
        } else if step < -self.least_edge() {
            THIRD
        } else {
            0.5
        };
        self.reachable(self.sample(heel.plane.point.lerp(toe.plane.point, share_to_toe)))
    }

    /// Whether a foot is so fast that what is ahead of it counts.
    pub fn looks_ahead(&self, velocity: Vec2) -> bool {
        (velocity * LEAD).length_squared() > self.least_edge().powi(2)
    }

    /// Gives the ground under each end any step that it is about to cross. Easing has then made up a part of that by
    /// the time that it gets there.
    fn look_ahead(&self, ends: &mut [Sample; 2], velocity: Vec2) {
        /// Of the leg's length.
        const FARTHEST: f32 = 0.7;

        if !self.looks_ahead(velocity) {
            return;
        }
        let way = (velocity * LEAD).clamp_length_max(FARTHEST * self.reach.leg_length);
        for (end, point) in ends.iter_mut().zip(self.foot.sole) {
            if let Some(ahead) = self.reachable(self.sample(point + vec3(way.x, 0.0, way.y))) {
                let step = end.plane.step_to(&ahead.plane);
                if step.abs() > self.least_edge() {
                    end.plane = end.plane.raised_by(step);
                }
            }
        }
    }

    /// The ground under each end as it is shown after so many `seconds`. With no `samples` that tends to the floor.
    pub fn ease(
        &self,
        probes: &mut Probes,
        samples: Option<&[Sample; 2]>,
        seconds: Option<f32>,
    ) -> [Plane; 2] {
        let mut shown = [Plane::default(); 2];
        for (end, probe) in probes.ends.iter_mut().enumerate() {
            let sample = samples.map(|samples| &samples[end]);
            let floor = &self.site.floor;
            let ground = sample.map_or(*floor, |sample| sample.plane);
            let height = floor.gap_to(ground.around(self.foot.sole[end]).point);
            if let Some(seconds) = seconds {
                let last = probe
                    .anchor
                    .filter(|_| sample.is_some())
                    .and_then(|anchor| self.site.recall(&anchor));
                let step = last.map_or(height - probe.height, |last| last.step_to(&ground));
                probes.are_held |= step.abs() > self.least_edge();
                let negligible = NEGLIGIBLE * self.reach.leg_length;
                probe.lag.ease(step, stiffness(sample.is_some()), seconds, negligible);
            }
            probe.anchor = sample.and_then(|sample| self.site.remember(sample));
            probe.height = height;
            shown[end] = ground.raised_by(probe.lag.offset);
        }
        shown
    }

    /// How much more than the model's floor the sole is shown to slope. With no `slope` to take, that tends to 0.
    pub fn ease_tilt(
        &self,
        probes: &mut Probes,
        slope: Option<Vec2>,
        seconds: Option<f32>,
    ) -> Vec2 {
        /// For `Lag::ease`. The tip of a long foot moves far for a small turn, so that is eased more than a rise.
        const STIFFNESS: f32 = 30.0;

        let tilt = slope.map_or(Vec2::ZERO, |slope| slope - self.site.floor.slope);
        if let Some(seconds) = seconds {
            probes.tilt_lag.ease(tilt - probes.tilt, STIFFNESS, seconds, NEGLIGIBLE);
        }
        probes.tilt = tilt;
        let shown = tilt + probes.tilt_lag.offset;
        if shown.length_squared() > NEGLIGIBLE * NEGLIGIBLE { shown } else { Vec2::ZERO }
    }
}

impl Probes {
    pub fn are_settled(&self) -> bool {
        self.ends.iter().all(|probe| probe.lag.is_settled()) && self.tilt_lag.is_settled()
    }
}

/// How quickly a foot makes up a sudden change, for [`Lag::ease`]. With no ground to keep out of, it takes its time.
fn stiffness(has_ground: bool) -> f32 {
    if has_ground { 42.0 } else { 25.0 }
}
