//! Which of a footprint's samples are on the one level that it stands on.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::{
    plane::{Sample, fit_plane, rise, step_in},
    probe::RIM,
    raycast::Raycaster,
};
use crate::ground::Probe;

/// The centre first, if it has ground.
pub(super) type Samples = ArrayVec<Sample, { RIM + 1 }>;

/// The cosine of 75°. A height field has no upright faces, and makes its walls of faces like these.
const WALL: f64 = 0.26;
/// The cosine of 45°. A wall that joins ground this steep is only more of the slope.
const STEEP: f64 = 0.71;
/// The rise over run of 70°. A step that is steeper than this is sheer.
const SHEER: f64 = 2.75;

/// Judges the samples of one footprint.
pub(super) struct Levels<'a> {
    /// The line through the footprint's centre, whose foot is on the level that it stood on.
    pub probe: &'a Probe,
    /// The greatest drop or rise within a level.
    pub step: f64,
    /// Whether it came here by driving, and was not dropped.
    pub drove: bool,
}

impl Levels<'_> {
    /// Leaves only the samples of one level.
    ///
    /// It keeps to the level that it is on while any sample does. Otherwise it takes the level with
    /// the most samples.
    #[inline(always)]
    pub fn keep_one(&self, samples: &mut Samples, ground: &mut Raycaster) {
        let Some(first) = samples.first() else {
            return;
        };
        let is_in_plane = |it: &Sample| {
            let expected = rise(first.normal, it.offset - first.offset, self.probe.up);
            (it.height - first.height - expected).abs() <= self.step && self.uprightness(it) > WALL
        };
        if !samples.iter().all(is_in_plane) {
            *samples = self.choose(samples.clone(), ground);
        }
    }

    #[inline(never)]
    fn choose(&self, mut others: Samples, ground: &mut Raycaster) -> Samples {
        let mut best = (Samples::new(), (false, 0));
        while let Some(seed) = others.pop_at(0) {
            let (mut level, mut next) = (Samples::from_iter([seed]), 0);
            while let Some(&member) = level.get(next) {
                others.retain(|other| {
                    let joined = self.are_joined(member, *other, ground);
                    level.extend(joined.then_some(*other));
                    !joined
                });
                next += 1;
            }
            let is_near = fit_plane(&level, self.probe.up).0.abs() <= self.step;
            let rank = (is_near && (self.drove || level.len() > 1), level.len());
            if rank > best.1 {
                best = (level, rank);
            }
        }
        best.0
    }

    /// Whether the ground leads from one to the other without a sheer step.
    ///
    /// Their own faces settle that for a plain slope. Stairs, bumps and crests take a bisection.
    fn are_joined(&self, mut a: Sample, mut b: Sample, ground: &mut Raycaster) -> bool {
        const HALVINGS: usize = 8;

        let least = self.uprightness(&a).max(self.uprightness(&b));
        let is_wall = |it: &Sample| self.uprightness(it) < WALL && least > STEEP;
        if is_wall(&a) || is_wall(&b) {
            return false;
        }
        for _ in 0..HALVINGS {
            let (misfit, step) = self.compare(&a, &b);
            if misfit <= self.step {
                break;
            } else if step > self.step.max(SHEER * a.offset.distance(b.offset)) {
                return false;
            }
            match self.between(&a, &b, ground).filter(|it| !is_wall(it)) {
                Some(half) if self.compare(&a, &half).0 > self.compare(&half, &b).0 => b = half,
                Some(half) => a = half,
                None => return step <= self.step,
            }
        }
        true
    }

    /// The most by which the face of one misses the other, and the step between them.
    fn compare(&self, a: &Sample, b: &Sample) -> (f64, f64) {
        let height = b.height - a.height;
        let rises = [a, b].map(|it| rise(it.normal, b.offset - a.offset, self.probe.up));
        ((height - rises[0]).abs().max((height - rises[1]).abs()), step_in(height, rises).abs())
    }

    fn between(&self, a: &Sample, b: &Sample, ground: &mut Raycaster) -> Option<Sample> {
        let offset: DVec3 = a.offset.midpoint(b.offset);
        let step = (a.height.max(b.height) + self.step) as f32;
        let foot = self.probe.foot + offset;
        let hit = ground
            .cast_one(&Probe { foot, step, reach: f32::INFINITY, radial: false, ..*self.probe })
            .ok()?;
        Some(Sample { offset, height: hit.height, normal: hit.normal, ..*a })
    }

    #[inline(always)]
    fn uprightness(&self, sample: &Sample) -> f64 {
        sample.normal.as_dvec3().dot(self.probe.up)
    }
}
