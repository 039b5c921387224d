//! The looks of one entity, and the choice among the planes that they find.

use arrayvec::ArrayVec;
use bevy::{
    math::{DVec3, FloatOrd},
    prelude::*,
};

use crate::align::{gather::Gathered, options::Uses, probe::Start, support::GroundPlane};
use crate::{ground::Ray, simd::*};

/// An entity that is still climbing after so many looks stays where it has got to.
const MOST_LOOKS: usize = 16;

/// The looks that one entity has taken in this run.
#[derive(Default)]
pub(super) struct Trail {
    /// Where to start afresh, if the first look does not count.
    pub corrected_point: Option<DVec3>,
    starts: ArrayVec<Start, MOST_LOOKS>,
    found: ArrayVec<Option<Found>, MOST_LOOKS>,
    /// Whether the look that is under way repeats the one that was chosen.
    is_repeating: bool,
}

/// A plane that a look has found.
#[derive(Clone, Copy)]
struct Found {
    /// World units above the start of the first look.
    height: f64,
    normal: Vec3,
}

#[derive(Debug, PartialEq)]
enum Next {
    /// Look from the last plane.
    Onward,
    /// Take the plane that the look with this index found.
    Take(usize),
}

impl Trail {
    /// Notes that a look from `start` has found the `plane`. Gives the start of the next look, if one is needed.
    pub fn next_start(
        &mut self,
        packet: &Gathered,
        lane: usize,
        start: Start,
        plane: &GroundPlane,
    ) -> Option<Start> {
        let normal = plane.normal.at(lane);
        if self.is_repeating {
            return None;
        } else if let Some(origin) = self.corrected_point.take() {
            return Some(start_on_plane(Ray { origin, ..start.ray }, normal, packet, lane));
        }
        self.starts.push(start);
        let mut ray = self.starts[0].ray;
        let height = (plane.point.at(lane) - ray.origin).dot(ray.up);
        self.found.push(plane.holds().test(lane).then_some(Found { height, normal }));
        match choose(&self.found, packet.motion.tolerance.at(lane).into()) {
            Next::Take(index) => {
                self.is_repeating = true;
                (index + 1 < self.starts.len()).then(|| self.starts[index])
            }
            Next::Onward => {
                ray.raise(height);
                Some(start_on_plane(ray, normal, packet, lane))
            }
        }
    }
}

/// The start that an entity would have in the next run, if it stood at the origin of a `ray` on a plane.
fn start_on_plane(
    ray: Ray,
    normal: Vec3,
    Gathered { settings, .. }: &Gathered,
    lane: usize,
) -> Start {
    let can_fall = settings.uses(Uses::Floor).test(lane);
    let reach = if can_fall { f32::INFINITY } else { settings.reach().at(lane) };
    Start {
        ray: Ray { step: settings.step_height.at(lane), reach, ..ray },
        standing_on: Some(normal),
    }
}

/// What to do after some looks, of which only the last may have found nothing.
fn choose(found: &[Option<Found>], tolerance: f64) -> Next {
    /// In world units, and of the parts of a normal. Samples are rounded against their first hit, which may differ.
    const ROUNDING: f32 = 1e-5;
    /// No two normals of a symmetric level are likely to tie along this.
    const ANY_DIRECTION: Vec3 = vec3(0.31, -0.83, 0.47);

    let tolerance = tolerance + f64::from(ROUNDING);
    let last = found.len() - 1;
    let Some(newest) = found[last] else { return Next::Take(last.saturating_sub(1)) };
    let is_newest = |earlier: Found| {
        (earlier.height - newest.height).abs() <= tolerance
            && earlier.normal.abs_diff_eq(newest.normal, ROUNDING)
    };
    match found[..last].iter().rposition(|earlier| earlier.is_some_and(is_newest)) {
        Some(same) => {
            let cycle = (same + 1..=last).filter_map(|index| Some((index, found[index]?)));
            let heights = cycle.clone().map(|(_, plane)| plane.height);
            let bottom = heights.fold(f64::INFINITY, f64::min);
            // Among planes of one height, any choice will do that does not depend on where the cycle was entered.
            let lowest = cycle.filter(|(_, plane)| plane.height <= bottom + tolerance);
            let order = |plane: &Found| FloatOrd(plane.normal.dot(ANY_DIRECTION));
            Next::Take(
                lowest.min_by_key(|(_, plane)| order(plane)).map_or(last, |(index, _)| index),
            )
        }
        None if found.len() == MOST_LOOKS => Next::Take(last),
        None => Next::Onward,
    }
}

#[test]
fn a_plane_that_comes_up_again_ends_the_looking() {
    const NOTHING: f64 = f64::NAN;

    let climb = Vec::from_iter((0..MOST_LOOKS).map(|look| look as f64));
    for (name, heights, right) in [
        ("the first look", &[0.5][..], Next::Onward),
        ("the same again", &[0.5, 0.5], Next::Take(1)),
        ("a climb", &[0.5, 1.1], Next::Onward),
        ("the top of a climb", &[0.5, 1.1, 1.1], Next::Take(2)),
        ("a cycle, entered low", &[0.5, 1.1, 0.5], Next::Take(2)),
        ("a cycle, entered high", &[1.1, 0.5, 1.1], Next::Take(1)),
        ("a cycle, entered from below", &[0.0, 1.1, 0.5, 0.8, 1.1], Next::Take(2)),
        ("lost ground", &[0.5, 1.1, NOTHING], Next::Take(1)),
        ("an endless climb", &climb, Next::Take(MOST_LOOKS - 1)),
    ] {
        let found = |&height: &f64| height.is_finite().then_some(Found { height, normal: Vec3::Y });
        assert_eq!(choose(&Vec::from_iter(heights.iter().map(found)), 1e-6), right, "{name}");
    }
}
