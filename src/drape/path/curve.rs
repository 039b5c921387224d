//! A smooth curve through points, seen from above.
//!
//! Points that were clicked are spaced unevenly, and a Catmull-Rom spline overshoots and loops between such points.
//! So each span is a Bézier curve whose handles are in proportion to the span.

use bevy::prelude::*;

use crate::compat::cubic_splines::CubicSegment;

/// The cosine of 4°, the most that the curve turns between two samples.
const STRAIGHT_ENOUGH: f32 = 0.997_564;
/// A span has at most 2 to the power of this many samples.
const MOST_HALVINGS: u32 = 7;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: Vec2,
    /// Of unit length.
    pub heading: Vec2,
}

/// The curve from one point to the next, which must be apart. It takes its turn from the points `before` and `after`
/// those, if there are any. The first sample is at `from`, and the last is at `to`.
pub(super) fn span(
    before: Option<Vec2>,
    [from, to]: [Vec2; 2],
    after: Option<Vec2>,
) -> Vec<Sample> {
    let chord = to - from;
    let leaving = before.map(|before| handle(from - before, chord, chord.length()));
    let arriving = after.map(|after| handle(chord, after - to, chord.length()));
    // At an open end the curve does not bend, so its handle there points halfway to the other.
    let open_end = |other: Option<Vec2>| other.map_or(chord / 3.0, |other| (chord - other) / 2.0);
    let [leaving, arriving] =
        [leaving.unwrap_or(open_end(arriving)), arriving.unwrap_or(open_end(leaving))];

    // Around `from`, so that the curve is as exact far from the origin.
    let curve = CubicSegment::new_bezier([Vec2::ZERO, leaving, chord - arriving, chord]);
    let sample_at = |share: f32| Sample {
        point: from + curve.position(share),
        heading: curve.velocity(share).normalize_or(chord.normalize()),
    };
    let mut samples = vec![Sample { point: from, heading: leaving.normalize() }];
    let mut reached = 0.0;
    let mut pending = vec![(1.0, Sample { point: to, heading: arriving.normalize() }, 0)];
    while let Some((share, next, halvings)) = pending.pop() {
        let last = samples[samples.len() - 1];
        let halfway = f32::midpoint(reached, share);
        let middle = sample_at(halfway);
        let least_cosine = (last.heading.dot(next.heading))
            .min(last.heading.dot(middle.heading))
            .min(middle.heading.dot(next.heading));
        if least_cosine < STRAIGHT_ENOUGH && halvings < MOST_HALVINGS {
            pending.extend([(share, next, halvings + 1), (halfway, middle, halvings + 1)]);
        } else {
            samples.push(next);
            reached = share;
        }
    }
    samples
}

/// The handle at a point between two chords, for the span that has this `length`.
fn handle(arriving: Vec2, leaving: Vec2, length: f32) -> Vec2 {
    /// Beside a short span, a long one turns within so many lengths of the short one, and does not swing wide.
    const MOST_LENGTHS: f32 = 2.0;

    // Where the path goes back the way that it came, it turns to one side.
    let sum = arriving.normalize() + leaving.normalize();
    let heading = if sum.length() > 1e-3 { sum.normalize() } else { arriving.normalize().perp() };
    let shorter = arriving.length().min(leaving.length());
    // With this share of the chord, a span that turns evenly is an arc of a circle.
    let share = 2.0 / (3.0 * (1.0 + heading.dot(leaving.normalize())));
    heading * share.min(0.4) * length.min(MOST_LENGTHS * shorter)
}

#[test]
fn four_points_make_a_circle() {
    let samples =
        span(Some(Vec2::NEG_Y * 10.0), [Vec2::X * 10.0, Vec2::Y * 10.0], Some(Vec2::NEG_X * 10.0));
    assert!(samples.iter().all(|sample| (sample.point.length() - 10.0).abs() < 0.01));
    assert!((23..=46).contains(&samples.len()));
    assert_eq!(span(None, [Vec2::ZERO, Vec2::ONE], Some(Vec2::splat(9.0))).len(), 2);
}
