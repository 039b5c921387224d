//! Whether a creature stands on the ground as a whole, and how far its feet may go from there.

use bevy::prelude::*;

use super::rules::{flight::Clearance, plane::Plane};
use super::site::Site;
use crate::host::Standing;

#[derive(Clone, Copy)]
pub(super) enum Footing {
    /// It has the host's ground, around the point that is under the middle of the hips.
    Snapped(Plane),
    /// It is far from the ground.
    InTheAir,
    /// The core has left it above the ground, by any amount.
    Airborne,
    NoGround,
    /// Only the rays of its feet can tell, as for the visual child of a physics body.
    Unknown,
}

/// The heights at which one foot may stand.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The model's floor, as high as the creature's host truly stands. The floor itself lags while a step is eased.
    pub level: Plane,
    /// How far above and below that.
    pub up: f32,
    pub down: f32,
    pub leg_length: f32,
}

impl Footing {
    pub fn of(site: &Site, hips: impl Iterator<Item = Vec3>, leg_length: f32) -> Self {
        /// Of the leg's length. A creature that a snapped host carries higher, as a horse does its rider, is in the air.
        const HIGHEST: f32 = 0.5;

        match site.host.standing() {
            Standing::OutOfReach => Self::InTheAir,
            Standing::Airborne => Self::Airborne,
            Standing::NoGround => Self::NoGround,
            Standing::Unknown => Self::Unknown,
            Standing::Snapped { point, normal, step_lag } => {
                let ground = site.plane_at(site.point_in_site(point.as_dvec3()), normal.into());
                if -site.floor.gap_to(ground.point) - step_lag > HIGHEST * leg_length {
                    return Self::InTheAir;
                }
                // The host may stand on one foot of its model, so its ground is followed to the middle.
                let mut sum = Vec4::ZERO;
                for hip in hips.filter(|hip| hip.is_finite()) {
                    sum += hip.extend(1.0);
                }
                Self::Snapped(ground.around(sum.xyz() / sum.w))
            }
        }
    }

    pub fn reach(self, site: &Site, leg_length: f32) -> Reach {
        /// Any leg reaches so far up and down, as a share of its length.
        const USUAL: f32 = 0.55;
        /// A snapped host takes steps of its step height, so its legs follow as far as these shares allow.
        const HIGHEST: f32 = 1.25;
        const LOWEST: f32 = 0.75;

        let (level, step_height) = match self {
            Self::Snapped(ground) => {
                (Plane { point: ground.point, ..site.floor }, site.host.settings.step_height)
            }
            _ => (site.floor, 0.0),
        };
        let step_height = step_height.max(USUAL * leg_length);
        Reach {
            level,
            up: step_height.min(HIGHEST * leg_length),
            down: step_height.min(LOWEST * leg_length),
            leg_length,
        }
    }

    pub fn needs_rays(self) -> bool {
        !matches!(self, Self::InTheAir | Self::NoGround)
    }

    /// There is no `clearance` if no foot has any ground.
    pub fn is_in_the_air(self, clearance: Option<Clearance>, was_in_the_air: bool) -> bool {
        match self {
            Self::Snapped(_) | Self::NoGround => false,
            Self::InTheAir => true,
            Self::Airborne => clearance.is_none_or(|clearance| !clearance.is_at_rest()),
            Self::Unknown => {
                clearance.is_some_and(|clearance| clearance.is_in_the_air(was_in_the_air))
            }
        }
    }
}
