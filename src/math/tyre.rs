//! How high a round tyre rests on uneven ground, seen from the side.
//!
//! With the ground at a height `h(x)` along the way that it rolls, its hub is at the greatest
//! `h(x) + √(r² − x²)`. Each sample of the ground stands for a straight line, and more are taken only where the
//! lines of two neighbours could still raise the hub.

use bevy::math::Vec2;

/// The ground at one place. `x` runs forward from the hub, and `y` up.
#[derive(Clone, Copy)]
pub(crate) struct Sample<T> {
    pub point: Vec2,
    /// Of unit length, and facing up.
    pub normal: Vec2,
    pub source: T,
}

/// The height of the hub, the point that the rim touches, and the sample on whose line that is.
pub(crate) struct Rest<T> {
    pub hub: f32,
    pub point: Vec2,
    pub source: T,
}

/// As a share of the radius, how far the tyre may cut into the ground.
const TOLERANCE: f32 = 0.01;
/// How often a gap between two samples is halved at most. That finds a kerb to within 1/128 of the radius.
const HALVINGS: u32 = 6;

/// `ground` gives the sample at about an `x`, or `None` over a void.
pub(crate) fn rest_on<T: Copy>(
    radius: f32,
    ground: impl Fn(f32) -> Option<Sample<T>>,
) -> Option<Rest<T>> {
    let mut search = Search { radius, ground, best: None };
    let ends = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|it| search.sample(it * radius));
    for index in [1, 2, 0, 3] {
        search.between(ends[index], ends[index + 1], HALVINGS);
    }
    search.best
}

struct Search<T, F> {
    radius: f32,
    ground: F,
    best: Option<Rest<T>>,
}

/// Where the ground was asked for, and what is there.
type End<T> = (f32, Option<Sample<T>>);

impl<T: Copy, F: Fn(f32) -> Option<Sample<T>>> Search<T, F> {
    fn sample(&mut self, x: f32) -> End<T> {
        let sample = (self.ground)(x);
        sample.into_iter().for_each(|it| self.offer(self.on_line(it, it.point.x, it.point.x)));
        (x, sample)
    }

    fn offer(&mut self, rest: Option<Rest<T>>) {
        if rest.as_ref().is_some_and(|new| self.best.as_ref().is_none_or(|old| new.hub > old.hub)) {
            self.best = rest;
        }
    }

    /// How the tyre would rest on the part of a sample's line between two `x`.
    fn on_line(&self, sample: Sample<T>, from: f32, to: f32) -> Option<Rest<T>> {
        let Sample { point, normal, source } = sample;
        let x = (-self.radius * normal.x).max(from.min(to)).min(from.max(to));
        let y = point.y - (x - point.x) * normal.x / normal.y;
        let hub = y + (self.radius * self.radius - x * x).sqrt();
        hub.is_finite().then_some(Rest { hub, point: Vec2::new(x, y), source })
    }

    fn between(&mut self, a: End<T>, b: End<T>, halvings: u32) {
        let [from, to] = [a, b].map(|(x, sample)| sample.map_or(x, |it| it.point.x));
        let tolerance = TOLERANCE * self.radius;
        if let (Some(a), Some(b)) = (a.1, b.1)
            && [a, b].iter().all(|it| it.normal.dot(b.point - a.point).abs() < 0.1 * tolerance)
        {
            return self.offer(self.on_line(a, from, to));
        }
        let lines = [a.1, b.1].into_iter().flatten().filter_map(|it| self.on_line(it, from, to));
        let most = lines.fold(f32::NEG_INFINITY, |most, it| it.hub.max(most));
        if halvings > 0
            && most > self.best.as_ref().map_or(f32::NEG_INFINITY, |it| it.hub + tolerance)
        {
            let middle = self.sample(a.0.midpoint(b.0));
            self.between(a, middle, halvings - 1);
            self.between(middle, b, halvings - 1);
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
            Some(Sample {
                point: Vec2::new(x, y),
                normal: Vec2::new(-slope, 1.0).normalize(),
                source: (),
            })
        };
        let hub = rest_on(1.0, sample).map(|it| it.hub);
        assert!(
            hub.zip(right).map_or(hub == right, |(a, b)| (a - b).abs() < 0.012),
            "{name}: {hub:?}"
        );
    }
}
