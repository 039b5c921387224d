//! Which of the samples under a footprint or a model are on the one level that it stands on.
//!
//! A *level* is ground that is joined without a sheer step of more than the step height.

use arrayvec::ArrayVec;
use bevy::math::Vec3A;

use super::plane_fit::{Sample, fit_plane, rise, step_in};
use crate::align::{
    gather::{Gathered, Move},
    options::Uses,
    pattern::RayPattern,
    probe::is_wall,
};
use crate::{align::raycast::Raycaster, ground::Ray, simd::*};

/// The centre's comes first, if it has ground.
pub(crate) type Samples = ArrayVec<Sample, { RayPattern::MOST }>;

/// The cosine of 45°. A wall that joins ground this steep is only more of the slope.
const STEEP: f32 = 0.71;
/// The rise over run of 70°. A step that is steeper than this is sheer.
const SHEER: f32 = 2.75;

/// Judges the samples of one footprint.
pub(crate) struct Levels<'a> {
    /// The ray through the footprint's centre. It starts on the level that the footprint stood on.
    pub ray: &'a Ray,
    pub up: Vec3A,
    /// The height on that ray from which the samples' heights are measured.
    pub base: f64,
    pub step_height: f32,
    pub tolerance: f32,
    pub is_standing: bool,
    /// How far the footprint has fallen in this frame, if it can fall.
    pub fall: Option<f32>,
}

impl<'a> Levels<'a> {
    pub fn new(packet: &Gathered, lane: usize, ray: &'a Ray, base: f64) -> Self {
        let Gathered { settings, placement, previous, motion, .. } = packet;
        let can_fall = (settings.uses(Uses::Floor) & !motion.is(Move::Teleported)).test(lane);
        Self {
            ray,
            up: ray.up.as_vec3a(),
            base,
            step_height: settings.step_height.at(lane),
            tolerance: motion.tolerance.at(lane),
            is_standing: motion.is_standing(previous).test(lane),
            fall: can_fall.then(|| motion.fall(&placement.up, previous).at(lane)),
        }
    }

    /// Leaves only the samples of one level.
    ///
    /// A footprint keeps to the level that it is on while any sample does. One that falls lands on the highest
    /// level that it has reached. Otherwise it takes the level with
    /// the most samples.
    pub fn keep_one(&self, samples: &mut Samples, raycaster: &mut Raycaster) {
        if !self.are_in_one_plane(samples) {
            *samples = self.choose(samples.clone(), raycaster);
        }
    }

    /// Leaves only the samples that are on the level of the first.
    pub fn keep_first(&self, samples: &mut Samples, raycaster: &mut Raycaster) {
        if !self.are_in_one_plane(samples) {
            *samples = self.take_level(samples, raycaster);
        }
    }

    /// Whether all samples are within a step of the first one's face, and none is on a wall.
    fn are_in_one_plane(&self, samples: &Samples) -> bool {
        let Some(first) = samples.first() else { return true };
        let slope = first.normal / first.normal.dot(self.up);
        samples.iter().all(|it| {
            let expected = first.height - (it.offset - first.offset).dot(slope);
            (it.height - expected).abs() <= self.step_height
                && !is_wall(it.normal, first.normal, self.up)
                && !is_wall(first.normal, it.normal, self.up)
        })
    }

    /// Takes the first sample out of `others`, with all that are joined to it, directly or by way of others.
    fn take_level(&self, others: &mut Samples, raycaster: &mut Raycaster) -> Samples {
        let (mut level, mut next) = (Samples::from_iter(others.pop_at(0)), 0);
        while let Some(&member) = level.get(next) {
            others.retain(|other| {
                let joined = self.are_joined(member, *other, raycaster);
                level.extend(joined.then_some(*other));
                !joined
            });
            next += 1;
        }
        level
    }

    fn choose(&self, mut others: Samples, raycaster: &mut Raycaster) -> Samples {
        let mut best = (Samples::new(), (None, false, 0));
        while !others.is_empty() {
            let level = self.take_level(&mut others, raycaster);
            let height = fit_plane(&level, self.up).0 + self.base as f32;
            let is_reached =
                |fall: f32| (-self.tolerance..=fall + self.tolerance).contains(&height);
            let landing = self.fall.is_some_and(is_reached).then_some(height);
            let is_near = height.abs() <= self.step();
            let rank = (landing, is_near && (self.is_standing || level.len() > 1), level.len());
            if rank > best.1 {
                best = (level, rank);
            }
        }
        best.0
    }

    /// Whether the ground leads from one sample to the other without a sheer step.
    ///
    /// Their own faces settle that for a plain slope. Stairs, bumps and crests take a bisection.
    pub fn are_joined(&self, mut a: Sample, mut b: Sample, raycaster: &mut Raycaster) -> bool {
        const HALVINGS: usize = 8;

        let beside =
            if a.normal.dot(self.up) > b.normal.dot(self.up) { a.normal } else { b.normal };
        let is_on_wall =
            |it: &Sample| beside.dot(self.up) > STEEP && is_wall(it.normal, beside, self.up);
        if is_on_wall(&a) || is_on_wall(&b) {
            return false;
        }
        for _ in 0..HALVINGS {
            let (misfit, step) = self.compare(&a, &b);
            if misfit <= self.step() {
                break;
            } else if step > self.step().max(SHEER * a.offset.distance(b.offset)) {
                return false;
            }
            match self.between(&a, &b, raycaster).filter(|it| !is_on_wall(it)) {
                Some(half) if self.compare(&a, &half).0 > self.compare(&half, &b).0 => b = half,
                Some(half) => a = half,
                None => return step <= self.step(),
            }
        }
        true
    }

    /// The most by which the face of one sample misses the other sample, and the step between the two.
    fn compare(&self, a: &Sample, b: &Sample) -> (f32, f32) {
        let height = b.height - a.height;
        let rises = [a, b].map(|it| rise(it.normal, b.offset - a.offset, self.up));
        ((height - rises[0]).abs().max((height - rises[1]).abs()), step_in(height, rises).abs())
    }

    fn between(&self, a: &Sample, b: &Sample, raycaster: &mut Raycaster) -> Option<Sample> {
        let offset = a.offset.midpoint(b.offset);
        let step = (a.height.max(b.height) + self.step()) + self.base as f32;
        let foot = self.ray.origin + offset.as_dvec3();
        let hit = raycaster
            .cast_one(&Ray { origin: foot, step, reach: f32::INFINITY, radial: false, ..*self.ray })
            .ok()?;
        Some(Sample { offset, height: (hit.height - self.base) as f32, normal: hit.normal, ..*a })
    }

    /// The greatest drop or rise within a level.
    fn step(&self) -> f32 {
        self.step_height + self.tolerance
    }
}
