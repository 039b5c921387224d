//! Which of the samples under a footprint or a model are on the one level that it stands on.
//!
//! A *level* is ground that is joined without a sheer step of more than the step height.

use arrayvec::ArrayVec;
use bevy::math::Vec3A;

use super::plane_fit::{Sample, fit_plane};
use crate::align::gather::{Gathered, Move};
use crate::align::probe::{SHEER, Vantage, is_wall, rise};
use crate::align::{options::Uses, pattern::RayPattern, raycast::Raycaster};
use crate::{ground::Ray, simd::*};

/// The sample under the foot comes first, if there is ground there.
pub(super) type Samples = ArrayVec<Sample, { RayPattern::MOST }>;

/// The cosine of 45°. A wall that joins ground this steep is only more of the slope.
const STEEP: f32 = 0.71;

/// Judges the samples of one footprint.
pub(crate) struct Levels<'a> {
    /// The ray through the footprint's centre. It starts on the level that the footprint stood on.
    ray: &'a Ray,
    pub up: Vec3A,
    /// The height on that ray from which the samples' heights are measured.
    base: f64,
    step_height: f32,
    tolerance: f32,
}

/// How a footprint came to where it is.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    is_standing: bool,
    /// How far it has fallen in this frame, if it can fall.
    fall: Option<f32>,
}

impl Arrival {
    pub fn of(packet: &Gathered, vantage: &Vantage, lane: usize) -> Self {
        let Gathered { settings, placement, previous, motion, .. } = packet;
        let can_fall = settings.uses(Uses::Floor).test(lane);
        if vantage.lanes.test(lane) {
            return Self { is_standing: true, fall: can_fall.then_some(0.0) };
        }
        let has_path = can_fall && !motion.is(Move::Teleported).test(lane);
        Self {
            is_standing: motion.is_standing(previous).test(lane),
            fall: has_path.then(|| motion.fall(&placement.up, previous).at(lane)),
        }
    }
}

/// How good a level is to stand on. Each field counts for more than all that follow it.
#[derive(Default, PartialEq, PartialOrd)]
struct Rank {
    /// The height of a level that the footprint has fallen onto.
    landing: Option<f32>,
    /// Whether the footprint is on the level already.
    is_underfoot: bool,
    sample_count: usize,
}

/// How two samples fit together.
struct Join {
    /// The most by which the face of one sample misses the other sample.
    misfit: f32,
    /// The part of the difference of their heights that no slope between their faces accounts for.
    step: f32,
}

impl<'a> Levels<'a> {
    pub fn new(packet: &Gathered, lane: usize, ray: &'a Ray, base: f64) -> Self {
        Self {
            ray,
            up: ray.up.as_vec3a(),
            base,
            step_height: packet.settings.step_height.at(lane),
            tolerance: packet.motion.tolerance.at(lane),
        }
    }

    /// Leaves only the samples of one level.
    ///
    /// A footprint keeps to the level that it is on while any sample does. One that falls lands on the highest
    /// level that it has reached. Otherwise it takes the level with the most samples.
    pub(super) fn keep_one(
        &self,
        samples: &mut Samples,
        arrival: Arrival,
        raycaster: &mut Raycaster,
    ) {
        if self.are_in_one_plane(samples) {
            return;
        }
        let mut others = samples.take();
        let mut best = Rank::default();
        while !others.is_empty() {
            let level = self.take_level(&mut others, raycaster);
            let rank = self.rank(&level, arrival);
            if rank > best {
                *samples = level;
                best = rank;
            }
        }
    }

    /// Leaves only the samples that are on the level of the first.
    pub(super) fn keep_first(&self, samples: &mut Samples, raycaster: &mut Raycaster) {
        if !self.are_in_one_plane(samples) {
            *samples = self.take_level(samples, raycaster);
        }
    }

    /// Whether all samples are within a step of the first one's face, and none is on a wall.
    fn are_in_one_plane(&self, samples: &Samples) -> bool {
        let Some(first) = samples.first() else { return true };
        let slope = first.normal / first.normal.dot(self.up);
        samples.iter().all(|sample| {
            let expected = first.height - (sample.offset - first.offset).dot(slope);
            (sample.height - expected).abs() <= self.step_height
                && !is_wall(sample.normal, first.normal, self.up)
                && !is_wall(first.normal, sample.normal, self.up)
        })
    }

    /// Takes the first sample out of `others`, with all that are joined to it, directly or by way of others.
    fn take_level(&self, others: &mut Samples, raycaster: &mut Raycaster) -> Samples {
        let mut level = Samples::from_iter(others.pop_at(0));
        let mut next = 0;
        while let Some(&member) = level.get(next) {
            others.retain(|other| {
                let is_joined = self.are_joined(member, *other, raycaster);
                if is_joined {
                    level.push(*other);
                }
                !is_joined
            });
            next += 1;
        }
        level
    }

    fn rank(&self, level: &[Sample], arrival: Arrival) -> Rank {
        let height = fit_plane(level, self.up).height + self.base as f32;
        let is_reached = |fall: f32| (-self.tolerance..=fall + self.tolerance).contains(&height);
        Rank {
            landing: arrival.fall.is_some_and(is_reached).then_some(height),
            is_underfoot: height.abs() <= self.step() && (arrival.is_standing || level.len() > 1),
            sample_count: level.len(),
        }
    }

    /// Whether the ground leads from one sample to the other without a sheer step.
    ///
    /// Their own faces settle that for a plain slope. Stairs, bumps and crests take a bisection.
    pub fn are_joined(&self, mut a: Sample, mut b: Sample, raycaster: &mut Raycaster) -> bool {
        const HALVINGS: usize = 8;

        let flatter =
            if a.normal.dot(self.up) > b.normal.dot(self.up) { a.normal } else { b.normal };
        let is_on_wall = |sample: &Sample| {
            flatter.dot(self.up) > STEEP && is_wall(sample.normal, flatter, self.up)
        };
        if is_on_wall(&a) || is_on_wall(&b) {
            return false;
        }
        for _ in 0..HALVINGS {
            let Join { misfit, step } = self.join(&a, &b);
            if misfit <= self.step() {
                break;
            } else if step > self.step().max(SHEER * a.offset.distance(b.offset)) {
                return false;
            }
            // Go on in the half that fits worse.
            match self.between(&a, &b, raycaster).filter(|half| !is_on_wall(half)) {
                Some(half) if self.join(&a, &half).misfit > self.join(&half, &b).misfit => b = half,
                Some(half) => a = half,
                None => return step <= self.step(),
            }
        }
        true
    }

    fn join(&self, a: &Sample, b: &Sample) -> Join {
        let height = b.height - a.height;
        let rises = [a, b].map(|sample| rise(sample.normal, b.offset - a.offset, self.up));
        Join {
            misfit: (height - rises[0]).abs().max((height - rises[1]).abs()),
            step: step_in(height, rises).abs(),
        }
    }

    fn between(&self, a: &Sample, b: &Sample, raycaster: &mut Raycaster) -> Option<Sample> {
        let offset = a.offset.midpoint(b.offset);
        let ray = Ray {
            origin: self.ray.origin + offset.as_dvec3(),
            step: (a.height.max(b.height) + self.step()) + self.base as f32,
            reach: f32::INFINITY,
            radial: false,
            ..*self.ray
        };
        Some(Sample::new(raycaster.cast_one(&ray).ok()?, self.base, offset, a.under))
    }

    /// The greatest drop or rise within a level.
    fn step(&self) -> f32 {
        self.step_height + self.tolerance
    }
}

/// The part of a change of `height` that no slope between two `rises` accounts for: a step.
///
/// Ground with one crease in it rises by something between what its two faces would.
fn step_in(height: f32, [a, b]: [f32; 2]) -> f32 {
    height - height.max(a.min(b)).min(a.max(b))
}

#[test]
fn a_crease_is_no_step() {
    for (height, step) in [(0.5, 0.0), (-1.0, 0.0), (2.5, 1.5), (-4.0, -3.0)] {
        assert_eq!(step_in(height, [1.0, -1.0]), step);
    }
}
