//! Laying out a road as a ribbon of level cross-sections.

use bevy::{math::DVec2, prelude::*};

use super::grade::Grade;
use super::landings::{Section, with_landings};
use crate::drape::{Station, Way};
use crate::levelling::{earthworks::Plate, from_above::Edge};

/// The distance between two heights of the grade, in widths.
pub(super) const SPACING: f64 = 0.25;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ribbon {
    /// In world space.
    pub(super) way: Way,
    /// The smoothed ground, with no landings yet.
    pub(super) grade: Grade,
    pub width: f64,
}

impl Ribbon {
    /// The road, with a `margin` on each side and at each end. Its banks have this `slope`.
    pub fn plates(&self, margin: f64, slope: f64) -> Vec<Plate> {
        let half_width = self.width / 2.0 + margin;
        // With a wide margin the sections are farther apart, or each would have thousands of neighbours.
        let spacing = SPACING * self.width.max(half_width);
        let stations = self.stations(spacing, margin);

        let height_at = |distance| self.grade.height_at(distance);
        let grade = Grade::sampled(self.way.length(), spacing, self.way.is_closed, height_at);
        let sections = self.sections_for(&grade, &stations, half_width);
        let grade = with_landings(grade, &sections, slope);

        let edge_at = |station: &Station| {
            let height = grade.height_at(station.distance);
            ends_of(*station, half_width).map(|end| end.extend(height).xzy())
        };
        let mut edges: Vec<_> = stations.iter().map(edge_at).collect();
        edges.dedup();
        edges.array_windows().map(|&[[a, b], [d, c]]| Plate { corners: [a, b, c, d] }).collect()
    }

    /// One for each height of the `grade`, and one for each of the `stations` that turns on the spot.
    fn sections_for(&self, grade: &Grade, stations: &[Station], half_width: f64) -> Vec<Section> {
        let evenly_spaced = (0..grade.heights.len())
            .map(|number| self.way.station_at(number as f64 * grade.spacing));
        let at_corners = (stations.array_windows())
            .filter(|[from, to]| from.distance == to.distance && from.across != to.across)
            .map(|&[_, to]| to);
        let section_at = |station: Station| Section {
            ends: ends_of(station, half_width),
            height: (station.distance / grade.spacing).round() as usize,
        };
        evenly_spaced.chain(at_corners).map(section_at).collect()
    }

    /// Those of the way, and more: none are farther apart than the `spacing`, and an open road runs on by the `margin`.
    fn stations(&self, spacing: f64, margin: f64) -> Vec<Station> {
        let own = self.way.stations();
        let [first, last] = [own[0], own[own.len() - 1]];
        let mut stations = Vec::new();
        if self.way.is_closed {
            stations.extend(fan_between(Station { distance: 0.0, ..last }, first));
        } else {
            stations.push(ahead_of(first, -margin));
        }
        for &[from, to] in own.array_windows() {
            let steps = ((to.distance - from.distance) / spacing).ceil();
            let distances = (1..steps as u32)
                .map(|step| from.distance.lerp(to.distance, f64::from(step) / steps));
            stations.push(from);
            stations.extend(distances.map(|distance| from.at_distance(to, distance)));
            stations.extend(fan_between(from, to));
        }
        stations.push(last);
        if !self.way.is_closed {
            stations.push(ahead_of(last, margin));
        }
        stations
    }
}

/// The ends of the cross-section at a station.
pub(super) fn ends_of(station: Station, half_width: f64) -> Edge {
    let middle: DVec2 = station.point.xz().as_dvec2();
    let aside = station.across.as_dvec2() * half_width;
    [middle - aside, middle + aside]
}

/// A station that is farther along by a `distance`, if the way went straight on.
fn ahead_of(station: Station, distance: f64) -> Station {
    let step = -station.across.perp() * distance as f32;
    Station {
        distance: station.distance + distance,
        point: station.point + vec3(step.x, 0.0, step.y),
        ..station
    }
}

/// The stations that round off a corner which is too sharp for a mitre. There are none for any other two stations.
fn fan_between(from: Station, to: Station) -> impl Iterator<Item = Station> {
    const STEPS: u8 = 8;

    let steps = if from.across.dot(to.across) < 0.0 { 0..STEPS } else { 0..0 };
    steps.map(move |step| {
        let turn = from.across.angle_to(to.across) * f32::from(step) / f32::from(STEPS);
        Station { across: Rot2::radians(turn) * from.across, ..to }
    })
}
