//! How high a round tyre rests on uneven ground, seen from the side.
//!
//! With the ground at a height `h(x)` along the way that it rolls, its hub is at the greatest
//! `h(x) + √(r² − x²)`. Each sample of the ground stands for a straight line, and more are taken only where the
//! lines of two neighbours could still raise the hub.

use bevy::math::Vec2;

/// The ground at one place. `x` runs forward from the hub, and `y` up.
#[derive(Clone, Copy)]
pub(crate) struct GroundSample<T> {
    pub point: Vec2,
    /// Of unit length, and facing up.
    pub normal: Vec2,
    pub source: T,
}

/// The height of the hub, the point that the rim touches, and the source of the sample on whose line that is.
pub(crate) struct RestingTyre<T> {
    pub hub: f32,
    pub point: Vec2,
    pub source: T,
}

/// As a share of the radius, how far the tyre may cut into the ground.
const TOLERANCE: f32 = 0.01;
/// As a share of the radius, how near two samples are to each other's lines if the ground between them is straight.
const STRAIGHT: f32 = 0.001;
/// How often a gap between two samples is halved at most. That finds a kerb to within 1/128 of the radius.
const HALVINGS: u32 = 6;

/// `ground` gives the sample at about an `x`, or `None` over a void.
pub(crate) fn rest_on<T: Copy>(
    radius: f32,
    ground: impl Fn(f32) -> Option<GroundSample<T>>,
) -> Option<RestingTyre<T>> {
    let mut search = Search { radius, ground, best: None };
    let probes = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|radii| search.probe(radii * radius));
    // The gaps under the hub come first, since what they find usually rules out the others.
    for gap in [1, 2, 0, 3] {
        search.between(&probes[gap], &probes[gap + 1], HALVINGS);
    }
    search.best
}

struct Search<T, F> {
    radius: f32,
    ground: F,
    best: Option<RestingTyre<T>>,
}

/// Where the ground was asked for, and what is there.
struct Probe<T> {
    x: f32,
    sample: Option<GroundSample<T>>,
}

impl<T: Copy, F: Fn(f32) -> Option<GroundSample<T>>> Search<T, F> {
    fn probe(&mut self, x: f32) -> Probe<T> {
        let sample = (self.ground)(x);
        if let Some(sample) = &sample {
            self.offer(self.on_line(sample, sample.point.x, sample.point.x));
        }
        Probe { x, sample }
    }

    fn highest_hub(&self) -> f32 {
        self.best.as_ref().map_or(f32::NEG_INFINITY, |best| best.hub)
    }

    fn offer(&mut self, tyre: Option<RestingTyre<T>>) {
        if tyre.as_ref().is_some_and(|tyre| tyre.hub > self.highest_hub()) {
            self.best = tyre;
        }
    }

    /// How the tyre would rest on the part of a sample's line between two `x`.
    fn on_line(&self, sample: &GroundSample<T>, from: f32, to: f32) -> Option<RestingTyre<T>> {
        let GroundSample { point, normal, source } = *sample;
        let x = (-self.radius * normal.x).max(from.min(to)).min(from.max(to));
        let y = point.y - (x - point.x) * normal.x / normal.y;
        let hub = y + (self.radius * self.radius - x * x).sqrt();
        hub.is_finite().then_some(RestingTyre { hub, point: Vec2::new(x, y), source })
    }

    fn between(&mut self, back: &Probe<T>, front: &Probe<T>, halvings: u32) {
        let place_of = |probe: &Probe<T>| probe.sample.map_or(probe.x, |sample| sample.point.x);
        let from = place_of(back);
        let to = place_of(front);
        if let (Some(back), Some(front)) = (&back.sample, &front.sample) {
            let gap = front.point - back.point;
            let misfit = back.normal.dot(gap).abs().max(front.normal.dot(gap).abs());
            if misfit < STRAIGHT * self.radius {
                return self.offer(self.on_line(back, from, to));
            }
        }
        let could_raise_hub = |probe: &Probe<T>| {
            let tyre = probe.sample.as_ref().and_then(|sample| self.on_line(sample, from, to));
            tyre.is_some_and(|tyre| tyre.hub > self.highest_hub() + TOLERANCE * self.radius)
        };
        if halvings > 0 && (could_raise_hub(back) || could_raise_hub(front)) {
            let middle = self.probe(back.x.midpoint(front.x));
            self.between(back, &middle, halvings - 1);
            self.between(&middle, front, halvings - 1);
        }
    }
}

#[test]
fn a_tyre_rests_on_the_highest_point_under_its_rim() {
    type Profile = fn(f32) -> Option<(f32, f32)>;

    let cases: [(&str, Profile, Option<f32>); 7] = [
        ("level", |_| Some((0.0, 0.0)), Some(1.0)),
        ("45°", |x| Some((x, 1.0)), Some(2f32.sqrt())),
        ("a kerb ahead", |x| Some((if x > 0.6 { 0.5 } else { 0.0 }, 0.0)), Some(1.3)),
        ("a kerb not yet met", |x| Some((if x > 0.9 { 0.5 } else { 0.0 }, 0.0)), Some(1.0)),
        ("a crest", |x| Some((-(x - 0.28).abs(), -(x - 0.28).signum())), Some(0.96)),
        ("a brink behind", |x| (x < -0.6).then_some((0.0, 0.0)), Some(0.8)),
        ("a void", |_| None, None),
    ];
    for (name, profile, right) in cases {
        let sample = |x| {
            let (y, slope) = profile(x)?;
            Some(GroundSample {
                point: Vec2::new(x, y),
                normal: Vec2::new(-slope, 1.0).normalize(),
                source: (),
            })
        };
        let hub = rest_on(1.0, sample).map(|tyre| tyre.hub);
        assert!(
            hub.zip(right).map_or(hub == right, |(a, b)| (a - b).abs() < 0.012),
            "{name}: {hub:?}"
        );
    }
}
