//! Reading the ground under a road.

use bevy::{ecs::entity::EntityHashSet, log::warn_once, prelude::*};

use super::{
    grade::Grade,
    longest_edge::longest_edge,
    ribbon::{Ribbon, SPACING, ends_of},
};
use crate::drape::{Drape, DrapePath, Walker, Walks, Way};
use crate::ground::{Ground, Surface};
use crate::{contact::GroundMiss, host::Host, settings::AlignToNormal};

/// The ground is smoothed over so many widths.
const SMOOTHED_OVER: f64 = 3.0;
/// The distance between two rays along the middle, in widths.
const STRIDE: f64 = SPACING / 2.0;
/// The longest road, in widths. It takes about a million rays each way.
const LONGEST: f64 = 100_000.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Road {
    pub ribbon: Ribbon,
    /// Of the ground's triangles under it, seen from above.
    pub longest_edge: f64,
}

impl Road {
    pub fn new(
        ground: &Ground,
        path: &DrapePath,
        width: f32,
        layers: u32,
    ) -> Result<Self, GroundMiss> {
        let way = way_of(path, width).ok_or(GroundMiss::Invalid)?;
        let width = f64::from(width);
        let mut surveyor = Surveyor::new(ground, width, layers)?;

        // Where there is no ground, the road keeps the height over the path that it has on either side.
        let lifts = surveyor.lifts_along(&way)?;
        let ground_at = |distance| f64::from(way.point_at(distance).y) + lift_at(&lifts, distance);
        let grade = Grade::sampled(way.length(), SPACING * width, way.is_closed, ground_at);

        let longest_edge = surveyor.longest_edge_under(&way, &grade);
        let grade = grade.smoothed(SMOOTHED_OVER * width);
        Ok(Self { ribbon: Ribbon { way, grade, width }, longest_edge })
    }
}

/// The curve that a drape of this `width` takes. It warns if there is none.
fn way_of(path: &DrapePath, width: f32) -> Option<Way> {
    if !(width.is_finite() && width > 0.0) {
        warn_once!("Cannot level a road that is {width} wide. Give it a finite width above zero.");
        return None;
    }
    let mut points = Way::points_of(path, Mat3::IDENTITY)
        .inspect_err(|error| warn_once!("Cannot level a road: {error}"))
        .ok()?;
    Way::thin_out(path, &mut points, width);
    // With no width, the whole turn of a corner is made at its point. So all other sections are square to the road.
    let way = Way::new(path, &points, 0.0);
    if way.length() > LONGEST * f64::from(width) {
        warn_once!(
            "Cannot level a road that is over {LONGEST} times as long as it is wide. Split its path."
        );
        return None;
    }
    Some(way)
}

/// Casts the rays of a road.
struct Surveyor<'a> {
    host: Host<'a>,
    width: f64,
    /// All that a ray has hit.
    surfaces: EntityHashSet,
    last_miss: GroundMiss,
}

impl<'a> Surveyor<'a> {
    fn new(ground: &'a Ground, width: f64, layers: u32) -> Result<Self, GroundMiss> {
        /// As for a drape, so that a walk can climb 63°.
        const STEP_IN_STRIDES: f64 = 2.0;

        let settings = AlignToNormal::default().with_layers(layers);
        let mut host = Host::unspawned(ground, &settings, Transform::IDENTITY)?;
        let step_height = &mut host.settings.step_height;
        *step_height = step_height.max((STEP_IN_STRIDES * STRIDE * width) as f32);
        Ok(Self { host, width, surfaces: default(), last_miss: GroundMiss::NothingBelow })
    }

    fn ground_at(&mut self, point: Vec3) -> Option<f32> {
        let ray = self.host.ray_at(point.as_dvec3());
        let hit = self.host.find_ground_where(&ray, Surface::is_terrain);
        let hit = hit.inspect_err(|&miss| self.last_miss = miss).ok()?;
        self.surfaces.insert(hit.surface);
        Some(ray.point_at(hit.height).y as f32)
    }

    /// Distances along the way, each with the height of the ground over the path there. There is at least one.
    fn lifts_along(&mut self, way: &Way) -> Result<Vec<(f64, f64)>, GroundMiss> {
        let mut walks = Walks::new(way, STRIDE * self.width);
        let step_height = self.host.settings.step_height;
        let ground_at = |point| self.ground_at(point);
        walks.take(way, &mut Walker { ground_at, step_height, tolerance: Drape::USUAL_OFFSET });
        let lifts: Vec<_> = walks.lifts().collect();
        if lifts.is_empty() { Err(self.last_miss) } else { Ok(lifts) }
    }

    /// Follows the ground from the middle of the road to its side, so that a steep hill does not lose it its storey.
    fn walk(&mut self, middle: Vec3, side: Vec2) {
        const STRIDES: u8 = (0.5 / STRIDE) as u8;

        let mut height = middle.y;
        for stride in 1..=STRIDES {
            let place = middle.xz().lerp(side, f32::from(stride) / f32::from(STRIDES));
            height = self.ground_at(vec3(place.x, height, place.y)).unwrap_or(height);
        }
    }

    /// The `ground` is that under the middle of the way.
    fn longest_edge_under(&mut self, way: &Way, ground: &Grade) -> f64 {
        let steps = (way.length() / self.width).ceil();
        let mut sections = Vec::new();
        for step in 0..=steps as u32 {
            let distance = way.length() * f64::from(step) / steps;
            let station = way.station_at(distance);
            let section = ends_of(station, self.width / 2.0);
            // The road's sides may be on another chunk than its middle.
            for end in section {
                self.walk(station.point.with_y(ground.height_at(distance) as f32), end.as_vec2());
            }
            sections.push(section);
        }
        let areas = sections.array_windows().map(|&[[a, b], [d, c]]| [a, b, c, d]);
        areas.map(|area| longest_edge(self.host.ground, &self.surfaces, area)).fold(0.0, f64::max)
    }
}

/// A blend of the two `lifts` that are nearest to a `distance`.
fn lift_at(lifts: &[(f64, f64)], distance: f64) -> f64 {
    let next = lifts.partition_point(|&(at, _)| at <= distance);
    let (start, before) = lifts[next.saturating_sub(1)];
    let (end, after) = lifts[next.min(lifts.len() - 1)];
    if start < end { before.lerp(after, (distance - start) / (end - start)) } else { before }
}
