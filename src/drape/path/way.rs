//! A path as a line of stations, between which it is straight.

use core::ops::Range;

use bevy::prelude::*;

use super::{component::DrapePath, curve};
use crate::drape::error::DrapeError;

/// In the space of its points, whose y is up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Way {
    /// At least two. At a corner that is too sharp to join, two have the same distance.
    stations: Vec<Station>,
    /// The distance of each of the path's points.
    pub point_distances: Vec<f64>,
    pub has_corners: bool,
    pub is_closed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Station {
    /// From the start of the way, seen from above.
    pub distance: f64,
    /// Its height is a blend of those of the path's points.
    pub point: Vec3,
    /// In x and z: where one unit to the side of the source goes. At a corner it is longer, as a mitre is.
    pub across: Vec2,
}

impl Station {
    /// The station at a `distance` from the start of the way, which is between this one and the `next`.
    pub fn at_distance(self, next: Self, distance: f64) -> Self {
        let share = ((distance - self.distance) / (next.distance - self.distance)) as f32;
        Self {
            distance,
            point: self.point.lerp(next.point, share),
            across: self.across.lerp(next.across, share),
        }
    }
}

impl Way {
    /// The points of a path in the site's space, without those that add no length.
    pub fn points_of(path: &DrapePath, to_site: Mat3) -> Result<Vec<Vec3>, DrapeError> {
        /// Beyond this, the square of a distance is not finite.
        const FARTHEST: f32 = 1e18;

        let mut points: Vec<Vec3> = path.points.iter().map(|&point| to_site * point).collect();
        if !points.iter().all(|point| point.is_finite()) {
            return Err(DrapeError::PointNotFinite);
        } else if points.iter().any(|point| point.abs().max_element() > FARTHEST) {
            return Err(DrapeError::PathTooLong);
        }
        points.dedup_by(|next, last| are_one_point(*next, *last));
        while path.closed && points.len() > 1 && are_one_point(points[0], points[points.len() - 1])
        {
            points.pop();
        }
        if points.len() < 2 { Err(DrapeError::TooFewPoints) } else { Ok(points) }
    }

    /// Drops each point that is within half the `width` of the one before it, as that of a double click is. A curve
    /// through both would turn more tightly than the source can. The ends stay, and so does each point of a path with corners.
    pub fn thin_out(path: &DrapePath, points: &mut Vec<Vec3>, width: f32) {
        if path.corners {
            return;
        }
        let is_closed = path.closed;
        let are_near = |a: Vec3, b: Vec3| a.xz().distance(b.xz()) < width / 2.0;
        let mut kept = points.clone();
        kept.dedup_by(|next, last| are_near(*next, *last));
        let end = if is_closed { points[0] } else { points[points.len() - 1] };
        while kept.len() > 1 && are_near(kept[kept.len() - 1], end) {
            kept.pop();
        }
        if !is_closed {
            kept.push(end);
        }
        let is_usable = kept.len() > 1 + usize::from(is_closed)
            && kept.array_windows().all(|&[from, to]| !are_one_point(from, to));
        if is_usable {
            *points = kept;
        }
    }

    /// Through the `points` of a `path`, for a source that reaches `half_width` to a side.
    pub fn new(path: &DrapePath, points: &[Vec3], half_width: f32) -> Self {
        let is_closed = path.closed && points.len() > 2;
        let point_at = |index: isize| {
            let index = if is_closed { index.rem_euclid(points.len() as isize) } else { index };
            points.get(usize::try_from(index).ok()?).copied()
        };
        let mut way = Self {
            stations: Vec::new(),
            point_distances: vec![0.0],
            has_corners: path.corners,
            is_closed,
        };
        for index in 0..points.len() as isize {
            let (Some(from), Some(to)) = (point_at(index), point_at(index + 1)) else { break };
            let [before, after] = [index - 1, index + 2].map(|index| Some(point_at(index)?.xz()));
            let ends = [from.xz(), to.xz()];
            if path.corners {
                way.add_span([from.y, to.y], &straight_run(before, ends, after, half_width));
            } else {
                let samples = curve::span(before, ends, after).into_iter();
                let sections: Vec<_> =
                    samples.map(|sample| (sample.point, sample.heading.perp())).collect();
                way.add_span([from.y, to.y], &sections);
            }
        }
        way
    }

    /// Adds the stations from one point to the next, which have these `heights`. Each of the `sections` is a point in x
    /// and z, and its [`Station::across`].
    fn add_span(&mut self, heights: [f32; 2], sections: &[(Vec2, Vec2)]) {
        let start = self.length();
        let steps =
            sections.array_windows().map(|[(from, _), (to, _)]| f64::from(from.distance(*to)));
        let length: f64 = steps.clone().sum();
        let mut travelled = 0.0;
        for (&(point, across), step) in sections.iter().zip([0.0].into_iter().chain(steps)) {
            travelled += step;
            let height = heights[0].lerp(heights[1], (travelled / length) as f32);
            let point = vec3(point.x, height, point.y);
            self.stations.push(Station { distance: start + travelled, point, across });
        }
        self.point_distances.push(self.length());
    }

    pub fn length(&self) -> f64 {
        self.stations.last().map_or(0.0, |last| last.distance)
    }

    /// The straight parts of the way within a range of distances, each as its first and last station.
    pub fn slices(&self, range: Range<f64>) -> impl Iterator<Item = [Station; 2]> {
        let first =
            self.stations.partition_point(|station| station.distance <= range.start).max(1) - 1;
        let pairs = self.stations[first..].array_windows();
        pairs.take_while(move |[from, _]| from.distance < range.end).filter_map(
            move |&[from, to]| {
                let [start, end] = [range.start.max(from.distance), range.end.min(to.distance)];
                (start < end).then(|| [from.at_distance(to, start), from.at_distance(to, end)])
            },
        )
    }

    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    pub fn station_at(&self, distance: f64) -> Station {
        let last = self.stations[self.stations.len() - 1];
        self.slices(distance..f64::INFINITY).next().map_or(last, |[from, _]| from)
    }

    pub fn point_at(&self, distance: f64) -> Vec3 {
        self.station_at(distance).point
    }
}

fn are_one_point(a: Vec3, b: Vec3) -> bool {
    /// In world units, or far from the origin as a share of the distance from there.
    const NEAREST: f32 = 1e-3;
    const ROUNDING: f32 = 1e-6;

    a.xz().distance(b.xz()) <= NEAREST.max(ROUNDING * a.xz().length())
}

/// The sections from one corner to the next. Each end is cut to a mitre, and the rest of the run is left square.
fn straight_run(
    before: Option<Vec2>,
    [from, to]: [Vec2; 2],
    after: Option<Vec2>,
    half_width: f32,
) -> Vec<(Vec2, Vec2)> {
    /// The cosine of 140°. The mitre of a sharper corner would be a long spike, so there the runs end square.
    const SHARPEST: f32 = -0.766;

    let length = from.distance(to);
    let heading = (to - from) / length;
    let square = heading.perp();
    let mitre_with = |other: Option<Vec2>| match other {
        Some(other) if other.dot(heading) > SHARPEST => {
            (other + heading).perp() / (1.0 + other.dot(heading))
        }
        _ => square,
    };
    let first = mitre_with(before.map(|before| (from - before).normalize()));
    let last = mitre_with(after.map(|after| (after - to).normalize()));
    // Over twice the length that a mitre takes from the inner side, that side is squeezed to half.
    let [after_first, before_last] =
        [first, last].map(|mitre| 2.0 * half_width * mitre.dot(heading).abs());
    if after_first + before_last >= length {
        return vec![(from, first), (to, last)];
    }
    vec![
        (from, first),
        (from + heading * after_first, square),
        (to - heading * before_last, square),
        (to, last),
    ]
}
