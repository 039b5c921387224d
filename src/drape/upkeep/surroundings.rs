//! The ground and the up that a drape was made for, as the drape itself sees them.
//!
//! A result is in its entity's space. So it still holds when a ship, a planet that turns or a shift of the origin
//! takes the drape along together with its ground.

use std::sync::{Arc, Weak};

use bevy::{math::DAffine3, prelude::*};
use smallvec::SmallVec;

use crate::{drape::site::Site, ground::GroundShape, settings::AlignSurface};

/// Of the parts of a matrix, as a share of the largest, after a few operations in `f32`.
const ROUNDING: f32 = 1e-6;
/// Far from the origin rounding is coarse, and a move of more than this share of the offset always counts.
const UNSEEN: f64 = 0.05;
/// As a share of the step height. The host's ground only has to say which level is meant.
const SAME_LEVEL: f32 = 0.01;

pub(super) struct Surroundings {
    /// In the order of their entities.
    surfaces: SmallVec<[SeenSurface; 1]>,
    /// One world unit along up, in the drape's space.
    up: Vec3,
    /// What takes the host's tilt out of the source, in the drape's space.
    untilt: Mat3,
    step_height: f32,
    reach: f32,
    /// The height of the host's ground over the drape's origin.
    level: Option<f32>,
    /// The distance, in world units, within which rounding hides a move.
    tolerance: f64,
}

struct SeenSurface {
    entity: Entity,
    mark: AlignSurface,
    /// An edit makes a new shape. This does not keep the old one's memory.
    shape: Weak<dyn GroundShape>,
    /// From the drape's space to the surface's. The drape is the smaller, so its place is the more exact.
    from_drape: DAffine3,
    /// The most world units that one of the surface's amounts to.
    scale: f64,
}

impl Surroundings {
    /// Of a drape that covers these `areas` of its site.
    pub fn new(site: &Site, areas: impl Iterator<Item = Rect>, hosts_ground: Option<Vec3>) -> Self {
        let mut surfaces = SmallVec::new();
        for surface in site.surfaces_in(areas) {
            surfaces.push(SeenSurface {
                entity: surface.entity,
                mark: surface.mark,
                shape: Arc::downgrade(&surface.shape),
                from_drape: surface.to_world().inverse() * site.place,
                scale: surface.stretch.min_element().recip(),
            });
        }
        Self {
            surfaces,
            up: site.to_entity * Vec3::Y,
            untilt: site.to_entity * site.from_source,
            step_height: site.ray.step,
            reach: site.ray.reach,
            level: hosts_ground.map(|ground| ground.y),
            tolerance: site.ray.rounding().min(UNSEEN * f64::from(site.fineness)),
        }
    }

    /// Whether a result that was made in these would be the same in the `other`, but for rounding.
    pub fn are_like(&self, other: &Self) -> bool {
        let is_alike = |(a, b): (&SeenSurface, &SeenSurface)| a.is_like(b, self.tolerance);
        let is_same_level = match (self.level, other.level) {
            (Some(here), Some(there)) => (here - there).abs() <= SAME_LEVEL * self.step_height,
            (here, there) => here == there,
        };
        self.surfaces.len() == other.surfaces.len()
            && self.surfaces.iter().zip(&other.surfaces).all(is_alike)
            && self.up.abs_diff_eq(other.up, ROUNDING * self.up.length())
            && are_near(self.untilt, other.untilt)
            && self.step_height == other.step_height
            && self.reach == other.reach
            && is_same_level
    }
}

impl SeenSurface {
    fn is_like(&self, other: &Self, tolerance: f64) -> bool {
        let [here, there] = [self.from_drape, other.from_drape];
        self.entity == other.entity
            && self.mark == other.mark
            && Weak::ptr_eq(&self.shape, &other.shape)
            && self.scale * here.translation.distance(there.translation) <= tolerance
            && are_near(here.matrix3.as_mat3(), there.matrix3.as_mat3())
    }
}

fn are_near(a: Mat3, b: Mat3) -> bool {
    let largest = a.abs().to_cols_array().into_iter().fold(0.0, f32::max);
    a.abs_diff_eq(b, ROUNDING * largest)
}
