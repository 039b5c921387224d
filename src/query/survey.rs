//! The ground under the whole of a footprint.

use bevy::{math::DVec3, prelude::*};

use crate::ground::{Ground, Ray};
use crate::settings::{AlignToNormal, AlignUp};
use crate::{contact::GroundMiss, math::portable_angle};

/// The rays along each side of the footprint.
const SIDE: usize = 17;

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

pub(super) fn survey(
    ground: &Ground,
    settings: &AlignToNormal,
    transform: Transform,
) -> Result<GroundSurvey, GroundMiss> {
    let centre = centre_ray(ground, settings, transform).ok_or(GroundMiss::Invalid)?;
    let [across, along] =
        footprint_axes(settings, transform, centre.up).ok_or(GroundMiss::Invalid)?;
    let mut all = GroundSurvey {
        lowest: f32::INFINITY,
        highest: f32::NEG_INFINITY,
        steepest: 0.0,
        coverage: 0.0,
    };
    let mut reason = GroundMiss::NothingBelow;
    for index in 0..SIDE * SIDE {
        let [x, z] = [index % SIDE, index / SIDE].map(|it| it as f64 / (SIDE - 1) as f64 - 0.5);
        let offset = across * x + along * z;
        // Ground that rises at up to 45° from the transform is the site itself, and not a roof over it.
        let step = centre.step + offset.length() as f32;
        match ground.find(&Ray { origin: centre.origin + offset, step, ..centre }, &|_| true) {
            Ok(hit) => {
                all.lowest = all.lowest.min(hit.height as f32);
                all.highest = all.highest.max(hit.height as f32);
                all.steepest =
                    all.steepest.max(portable_angle(hit.normal.into(), centre.up.as_vec3()));
                all.coverage += 1.0;
            }
            Err(GroundMiss::NothingBelow) => {}
            Err(other) => reason = other,
        }
    }
    all.coverage /= (SIDE * SIDE) as f32;
    if all.coverage > 0.0 { Ok(all) } else { Err(reason) }
}

fn centre_ray(ground: &Ground, settings: &AlignToNormal, transform: Transform) -> Option<Ray> {
    settings.check().ok().filter(|()| transform.is_finite())?;
    let origin = transform.translation.as_dvec3();
    let (up, depth) = match settings.up {
        AlignUp::Fixed(up) => (up.as_dvec3(), f64::INFINITY),
        AlignUp::Cling => ((transform.rotation * *settings.model_up).as_dvec3(), f64::INFINITY),
        AlignUp::AwayFrom(planet) => {
            let outward = origin - ground.origin_of(planet)?;
            let outward =
                if ground.is_planar_around(planet) { outward.with_z(0.0) } else { outward };
            (outward, outward.length())
        }
    };
    Some(Ray {
        min_height: -depth,
        step: settings.step_height,
        reach: settings.reach.unwrap_or(f32::INFINITY),
        layers: settings.layers,
        ..Ray::new(origin, up.try_normalize()?)
    })
}

/// The footprint's width and length as vectors in world space, square to `up`. `None` if it has no size.
fn footprint_axes(settings: &AlignToNormal, transform: Transform, up: DVec3) -> Option<[DVec3; 2]> {
    let rotation = Quat::from_vec4(Vec4::from(transform.rotation).try_normalize()?);
    let level = Quat::from_rotation_arc(rotation * *settings.model_up, up.as_vec3()) * rotation;
    let in_model = Quat::from_rotation_arc(Vec3::Y, *settings.model_up);
    let axes = [Vec3::X * settings.footprint.x, Vec3::Z * settings.footprint.y].map(|it| {
        (level * (transform.scale * (in_model * it))).as_dvec3().reject_from_normalized(up)
    });
    (axes != [DVec3::ZERO; 2] && axes.iter().all(|it| it.is_finite())).then_some(axes)
}
