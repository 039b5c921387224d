//! The ground under the whole of a footprint.
//!
//! The samples are taken in square rings, from the middle outward. Each follows the ground from its inner
//! neighbour. So the survey climbs a slope, and does not jump onto a storey overhead.

use bevy::{math::DVec3, platform::collections::HashMap, prelude::*};

use crate::align::pattern::RayPattern;
use crate::ground::{Ground, Hit, Ray, STEEPEST_SLOPE, Sides, Surface};
use crate::{contact::GroundMiss, host::Host, math::portable_angle, settings::AlignToNormal};

/// The rings of rays around the one in the middle.
const RINGS: i32 = 8;
const RAYS: i32 = (2 * RINGS + 1).pow(2);
/// How often the way between two samples is halved at most, to tell a slope from a storey.
const HALVINGS: u32 = 5;
/// How deep the bottom of a solid is looked for, as a multiple of the height that shows of it.
const DEEPEST_BURIAL: f64 = 10.0;

/// The ground under a footprint. [`GroundQuery::survey`](crate::GroundQuery::survey) gives it.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct GroundSurvey {
    /// The height of the lowest ground, in world units along up from the transform.
    pub lowest: f32,
    /// The height of the highest ground, in world units along up from the transform.
    pub highest: f32,
    /// Radians between up and the normal of the steepest ground.
    pub steepest: f32,
    /// The share of the rays that found ground: more than 0, and at most 1.
    pub coverage: f32,
}

/// A footprint that is held level, in world space.
pub(crate) struct Footprint<'a> {
    host: Host<'a>,
    accept: fn(&Surface) -> bool,
    /// The ray through its middle, which starts at the foot.
    middle: Ray,
    /// From one ray to the next, across and along.
    spacing: [DVec3; 2],
    /// The height of the foot over the transform.
    foot_height: f64,
}

/// The ground at an `offset` from the middle of a footprint.
#[derive(Clone, Copy)]
pub(crate) struct Floor {
    offset: DVec3,
    pub hit: Hit,
}

pub(super) fn survey(
    ground: &Ground,
    settings: &AlignToNormal,
    transform: Transform,
) -> Result<GroundSurvey, GroundMiss> {
    let footprint = Footprint::new(ground, settings, transform, |_| true)?;
    let floors = footprint.floors()?;
    let mut all = GroundSurvey {
        lowest: f32::INFINITY,
        highest: f32::NEG_INFINITY,
        steepest: 0.0,
        coverage: floors.len() as f32 / RAYS as f32,
    };
    for floor in &floors {
        let hit = footprint.top_of_solid(floor).unwrap_or(floor.hit);
        let height = (footprint.foot_height + hit.height) as f32;
        let slope = portable_angle(hit.normal.into(), footprint.middle.up.as_vec3());
        all.lowest = all.lowest.min(height);
        all.highest = all.highest.max(height);
        all.steepest = all.steepest.max(slope);
    }
    Ok(all)
}

fn cells_from_middle() -> Vec<IVec2> {
    let side = || -RINGS..=RINGS;
    let mut cells: Vec<_> = side().flat_map(|x| side().map(move |z| ivec2(x, z))).collect();
    cells.sort_by_key(|cell| cell.abs().max_element());
    cells
}

impl<'a> Footprint<'a> {
    /// Only the surfaces that it will `accept` are ground for it. It is `Invalid` if it has no size.
    pub fn new(
        ground: &'a Ground,
        settings: &AlignToNormal,
        transform: Transform,
        accept: fn(&Surface) -> bool,
    ) -> Result<Self, GroundMiss> {
        let host = Host::unspawned(ground, settings, transform)?;
        let origin = transform.translation.as_dvec3();
        let up = host.vertical_at(origin).up;
        let rotation = Vec4::from(transform.rotation).try_normalize();
        let rotation = Quat::from_vec4(rotation.ok_or(GroundMiss::Invalid)?);
        let level = Quat::from_rotation_arc(rotation * *settings.model_up, up.as_vec3()) * rotation;
        let in_world = |vector: Vec3| (level * (transform.scale * vector)).as_dvec3();

        let from_upright = Quat::from_rotation_arc(Vec3::Y, *settings.model_up);
        let sides = [Vec3::X * settings.footprint.x, Vec3::Z * settings.footprint.y];
        let spacing = sides.map(|side| {
            in_world(from_upright * side).reject_from_normalized(up) / f64::from(2 * RINGS)
        });
        let to_foot = in_world(RayPattern::new(settings, None).foot().unwrap_or_default());
        if spacing == [DVec3::ZERO; 2] || !(spacing[0] + spacing[1] + to_foot).is_finite() {
            return Err(GroundMiss::Invalid);
        }

        let foot_height = to_foot.dot(up) - f64::from(settings.snap.unwrap_or_default());
        let mut middle = Ray { radial: false, ..host.ray_at(origin) };
        middle.origin += to_foot.reject_from_normalized(up);
        middle.raise(foot_height);
        // As for a new entity, the storey that is meant is the one at the origin, even if the foot is under that.
        let depth = (-to_foot.dot(up)).max(0.0) as f32;
        middle.step += depth;
        middle.reach += depth;
        Ok(Self { host, accept, middle, spacing, foot_height })
    }

    /// The ground under each ray that finds any. There is at least one.
    pub fn floors(&self) -> Result<Vec<Floor>, GroundMiss> {
        let mut floors = Vec::new();
        let mut reason = GroundMiss::NothingBelow;
        // For each cell, the last ground on the way to it, from which the next cell outward goes on.
        let mut last_floors = HashMap::<IVec2, Floor>::new();
        for cell in cells_from_middle() {
            let mut last = last_floors.get(&(cell - cell.signum())).copied();
            match self.follow(last, self.offset_of(cell), HALVINGS) {
                Ok(floor) => {
                    last = Some(floor);
                    floors.push(floor);
                }
                Err(GroundMiss::NothingBelow) => {}
                Err(other) => reason = other,
            }
            last_floors.extend(last.map(|floor| (cell, floor)));
        }
        if floors.is_empty() { Err(reason) } else { Ok(floors) }
    }

    /// Its corners in world space, in order round it, at the height from which that of a [`Floor`] is measured.
    pub fn corners(&self) -> [DVec3; 4] {
        [ivec2(-1, -1), ivec2(-1, 1), ivec2(1, 1), ivec2(1, -1)]
            .map(|side| self.middle.origin + self.offset_of(RINGS * side))
    }

    fn offset_of(&self, cell: IVec2) -> DVec3 {
        self.spacing[0] * f64::from(cell.x) + self.spacing[1] * f64::from(cell.y)
    }

    fn ray_at(&self, offset: DVec3) -> Ray {
        Ray { origin: self.middle.origin + offset, ..self.middle }
    }

    /// The ground at an `offset` by the usual rule, which may also be as high as the `ceiling`.
    fn floor_at(&self, offset: DVec3, ceiling: f64) -> Result<Floor, GroundMiss> {
        let ray = Ray { step: self.middle.step.max(ceiling as f32), ..self.ray_at(offset) };
        Ok(Floor { offset, hit: self.host.find_ground_where(&ray, self.accept)? })
    }

    /// The ground at an `offset` that goes on from the `last` floor, by a step or up a slope.
    ///
    /// Ground that a slope could reach and a step could not may also be a storey. Shorter strides tell which.
    fn follow(
        &self,
        last: Option<Floor>,
        offset: DVec3,
        halvings: u32,
    ) -> Result<Floor, GroundMiss> {
        let Some(last) = last else { return self.floor_at(offset, f64::NEG_INFINITY) };
        let by_step = last.hit.height + f64::from(self.host.settings.step_height);
        let by_slope = last.hit.height + f64::from(STEEPEST_SLOPE) * last.offset.distance(offset);
        let floor = self.floor_at(offset, by_step.max(by_slope))?;
        let is_settled = halvings == 0 || floor.hit.height <= by_step.max(self.middle.step.into());
        if is_settled || self.floor_at(offset, by_step)?.hit.height == floor.hit.height {
            return Ok(floor);
        }
        let halfway = self.follow(Some(last), last.offset.midpoint(offset), halvings - 1);
        self.follow(Some(halfway.unwrap_or(last)), offset, halvings - 1)
    }

    /// The top of a closed shape, such as a boulder, that stands on a `floor` and covers it.
    ///
    /// ```text
    ///  ▁▁▁▁▁      ▁▁▁▁▁      ▁▁▁▁▁
    ///  │   │      ▔▔▔▔▔
    /// ─┼───┼─    ───────    ───────  the floor
    ///  ▔▔▔▔▔
    ///  solid      bridge     sheet
    /// ```
    fn top_of_solid(&self, floor: &Floor) -> Option<Hit> {
        let headroom = floor.hit.height + f64::from(self.host.settings.step_height);
        let mut ray = self.ray_at(floor.offset);
        // With no ground at or below its step, a ray takes the lowest above.
        ray.min_height = headroom + ray.rounding();
        ray.step = f32::NEG_INFINITY;
        let top = self.host.find_ground(&ray).ok().filter(|top| top.upward)?;

        let is_top = |surface: &Surface| surface.entity == top.surface;
        let has_underside = |from: f64, to: f64| {
            let upward = Ray::new(ray.point_at(from), -ray.up);
            self.host.ground.first_hit(&upward, to - from, Sides::Front, is_top).is_some()
        };
        let deepest = floor.hit.height - DEEPEST_BURIAL * (top.height - floor.hit.height);
        (!has_underside(headroom, top.height) && has_underside(deepest, headroom)).then_some(top)
    }
}
