//! Where a vehicle touches the ground between its corners, as the middle wheels of a lorry and the tracks of a tank do.

use core::ops::Range;

use bevy::prelude::*;

use super::base::Base;

/// As a share of the base's length, the most that one point stands for.
const SPACING: f32 = 1.0 / 6.0;
/// In half lengths from the middle. A sole beyond this is one of the corners.
const INNER: f32 = 0.7;

/// Points on the two long sides of a `base`, in halves of its bounds from their middle.
pub(super) fn inner_soles(base: &Base) -> Vec<Vec2> {
    let size = base.bounds.size();
    let along = size.max_position();
    let span_of = |corners: &[Vec3; 3]| {
        let share_of = |corner: Vec3| (corner.xz() - base.bounds.min)[along] / size[along];
        let shares = Vec3::from(corners.map(share_of));
        shares.min_element()..shares.max_element()
    };
    let places = inner_places(base.triangles.iter().map(span_of).collect());
    let soles = places.into_iter().flat_map(|place| [vec2(place, -1.0), vec2(place, 1.0)]);
    soles.map(|sole| if along == 0 { sole } else { sole.yx() }).collect()
}

/// The `spans` are the stretches of a base that touch, in shares of its length. The places are in half lengths from
/// its middle.
fn inner_places(mut spans: Vec<Range<f32>>) -> Vec<f32> {
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans.dedup_by(|next, joined| {
        let overlaps = next.start <= joined.end;
        if overlaps {
            joined.end = joined.end.max(next.end);
        }
        overlaps
    });

    let mut places = Vec::new();
    for span in spans {
        let count = ((span.end - span.start) / SPACING).ceil().max(1.0) as u8;
        for index in 0..count {
            let share = (f32::from(index) + 0.5) / f32::from(count);
            places.push(2.0 * span.start.lerp(span.end, share) - 1.0);
        }
    }
    places.retain(|place| place.abs() < INNER);
    places
}

#[test]
fn a_sole_between_the_corners_is_one_place_and_a_track_is_several() {
    let cases = [
        ("a car", vec![0.0..0.1, 0.9..1.0], vec![]),
        ("a six-wheeler", vec![0.9..1.0, 0.45..0.55, 0.0..0.1], vec![0.0]),
        ("a lorry, in triangles", vec![0.0..0.1, 0.7..0.76, 0.74..0.8, 0.9..1.0], vec![0.5]),
        ("a tank", vec![0.0..0.6, 0.1..0.2, 0.5..1.0], vec![-0.5, -0.17, 0.17, 0.5]),
        ("a base with no length", vec![f32::NAN..f32::NAN], vec![]),
    ];
    for (name, spans, right) in cases {
        let places = inner_places(spans).into_iter().map(|place| (place * 100.0).round() / 100.0);
        assert_eq!(places.collect::<Vec<_>>(), right, "{name}");
    }
}
