//! The ground under the whole of a footprint.
//!
//! The rays are cast in square rings, from the middle outward. Each looks for ground within a step of what its
//! inner neighbour found. So the survey climbs a slope, and does not jump onto a storey overhead.

use bevy::{math::DVec3, platform::collections::HashMap, prelude::*};

use crate::align::pattern::RayPattern;
use crate::ground::{Ground, Hit, Ray, Sides, Surface};
use crate::{contact::GroundMiss, host::Host, math::portable_angle, settings::AlignToNormal};

/// The rings of rays around the one in the middle.
const RINGS: i32 = 8;
const RAYS: i32 = (2 * RINGS + 1).pow(2);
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
struct Footprint<'a> {
    host: Host<'a>,
    /// The ray through its middle, which starts at the foot.
    middle: Ray,
    /// From one ray to the next, across and along.
    spacing: [DVec3; 2],
    /// The height of the foot over the transform.
    foot_height: f64,
}

pub(super) fn survey(
    ground: &Ground,
    settings: &AlignToNormal,
    transform: Transform,
) -> Result<GroundSurvey, GroundMiss> {
    let host = Host::unspawned(ground, settings, transform)?;
    let footprint = Footprint::new(host, settings, transform).ok_or(GroundMiss::Invalid)?;
    let mut all = GroundSurvey {
        lowest: f32::INFINITY,
        highest: f32::NEG_INFINITY,
        steepest: 0.0,
        coverage: 0.0,
    };
    let mut reason = GroundMiss::NothingBelow;
    // For each ray, the height that the next one outward goes on from.
    let mut levels = HashMap::<IVec2, f64>::new();
    for cell in cells_from_middle() {
        let mut level = levels.get(&(cell - cell.signum())).copied();
        match footprint.follow(cell, level) {
            Ok(floor) => {
                level = Some(floor.height);
                let hit = footprint.top_of_solid(cell, &floor).unwrap_or(floor);
                let height = (footprint.foot_height + hit.height) as f32;
                let slope = portable_angle(hit.normal.into(), footprint.middle.up.as_vec3());
                all.lowest = all.lowest.min(height);
                all.highest = all.highest.max(height);
                all.steepest = all.steepest.max(slope);
                all.coverage += 1.0;
            }
            Err(GroundMiss::NothingBelow) => {}
            Err(other) => reason = other,
        }
        levels.extend(level.map(|level| (cell, level)));
    }
    all.coverage /= RAYS as f32;
    if all.coverage > 0.0 { Ok(all) } else { Err(reason) }
}

fn cells_from_middle() -> Vec<IVec2> {
    let side = || -RINGS..=RINGS;
    let mut cells: Vec<_> = side().flat_map(|x| side().map(move |z| ivec2(x, z))).collect();
    cells.sort_by_key(|cell| cell.abs().max_element());
    cells
}

impl<'a> Footprint<'a> {
    /// `None` if it has no size.
    fn new(host: Host<'a>, settings: &AlignToNormal, transform: Transform) -> Option<Self> {
        let origin = transform.translation.as_dvec3();
        let up = host.vertical_at(origin).up;
        let rotation = Quat::from_vec4(Vec4::from(transform.rotation).try_normalize()?);
        let level = Quat::from_rotation_arc(rotation * *settings.model_up, up.as_vec3()) * rotation;
        let in_world = |vector: Vec3| (level * (transform.scale * vector)).as_dvec3();

        let from_upright = Quat::from_rotation_arc(Vec3::Y, *settings.model_up);
        let sides = [Vec3::X * settings.footprint.x, Vec3::Z * settings.footprint.y];
        let spacing = sides.map(|side| {
            in_world(from_upright * side).reject_from_normalized(up) / f64::from(2 * RINGS)
        });
        let to_foot = in_world(RayPattern::new(settings, None).foot().unwrap_or_default());
        if spacing == [DVec3::ZERO; 2] || !(spacing[0] + spacing[1] + to_foot).is_finite() {
            return None;
        }

        let foot_height = to_foot.dot(up) - f64::from(settings.snap.unwrap_or_default());
        let mut middle = Ray { radial: false, ..host.ray_at(origin) };
        middle.origin += to_foot.reject_from_normalized(up);
        middle.raise(foot_height);
        // As for a new entity, the storey that is meant is the one at the origin, even if the foot is under that.
        let depth = (-to_foot.dot(up)).max(0.0) as f32;
        middle.step += depth;
        middle.reach += depth;
        Some(Self { host, middle, spacing, foot_height })
    }

    fn offset_of(&self, cell: IVec2) -> DVec3 {
        self.spacing[0] * f64::from(cell.x) + self.spacing[1] * f64::from(cell.y)
    }

    fn ray_at(&self, cell: IVec2) -> Ray {
        Ray { origin: self.middle.origin + self.offset_of(cell), ..self.middle }
    }

    /// The ground that goes on from the `level` of the inner neighbour. It may rise by a step, or at 45°.
    fn follow(&self, cell: IVec2, level: Option<f64>) -> Result<Hit, GroundMiss> {
        let mut ray = self.ray_at(cell);
        if let Some(level) = level {
            let rise =
                self.offset_of(cell.signum()).length().max(self.host.settings.step_height.into());
            ray.step = ray.step.max((level + rise) as f32);
        }
        self.host.find_ground(&ray)
    }

    /// The top of a closed shape, such as a boulder, that stands on the `floor` here and covers it.
    ///
    /// It looks no higher than a slope of 45° from the middle would be.
    fn top_of_solid(&self, cell: IVec2, floor: &Hit) -> Option<Hit> {
        let mut ray = self.ray_at(cell);
        ray.step += self.offset_of(cell).length() as f32;
        let top = self.host.find_ground(&ray).ok().filter(|top| top.height > floor.height)?;
        // Of a solid, the nearest underside below its top is no higher than the floor. A bridge has its own higher
        // than that, and a sheet has none.
        let is_top = |surface: &Surface| surface.entity == top.surface;
        let has_underside = |from: f64, distance: f64| {
            let upward = Ray::new(ray.point_at(from), -ray.up);
            self.host.ground.first_hit(&upward, distance, Sides::Front, is_top).is_some()
        };
        let over_floor = floor.height + ray.rounding();
        let thickness = top.height - over_floor;
        let buried = DEEPEST_BURIAL * thickness;
        let is_solid =
            !has_underside(over_floor, thickness) && has_underside(over_floor - buried, buried);
        is_solid.then_some(top)
    }
}
