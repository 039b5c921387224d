//! The smooth normals of levelled ground.
//!
//! A chunk does not have the triangles beyond its edge, so normals that were made from triangles would show a seam. These
//! come from the earthworks alone. The ground is taken to go on from a vertex with its old slope for a short *stride*,
//! each way along x and along z. That slope is then clamped until the ground stays within what is allowed there, just as a
//! height is. So a bank's light blends into the old ground's over one stride, and doing it twice changes nothing.

use core::f64::consts::FRAC_1_SQRT_2;

use bevy::{
    math::{DVec2, DVec3, dvec3},
    prelude::*,
};

use super::placement::Placement;
use crate::levelling::earthworks::{Allowed, Bounds, Earthworks};

/// The rise over run that stands for a wall.
const STEEPEST: f64 = 1e3;
/// A smaller change of a slope is taken for rounding. It is 0.06°.
const LEAST_CHANGE: f64 = 1e-3;

pub(super) struct Lighting<'a> {
    pub earthworks: &'a Earthworks,
    pub placement: &'a Placement,
    /// About the size of a cell of the ground, in world units.
    pub stride: f64,
}

impl Lighting<'_> {
    /// The new normal of a `vertex` that has been levelled. All are in the terrain's space. `None` if the old one stays.
    pub fn mended(&self, vertex: Vec3, old_normal: Vec3) -> Option<Vec3> {
        let point = self.placement.in_world(vertex);
        let normal =
            (self.placement.to_local.transpose() * old_normal.as_dvec3()).normalize_or(DVec3::Y);
        let old_slope = -normal.xz() / normal.y.abs().max(1.0 / STEEPEST).copysign(normal.y);
        let reach = self.stride * dvec3(1.0, old_slope.abs().max_element(), 1.0);
        let around = Bounds { min: point - reach, max: point + reach };
        if !point.is_finite() || !self.earthworks.may_change(&around) {
            return None;
        }

        let slope = DVec2::new(
            self.slopes_allowed(point, DVec2::X).clamp(old_slope.x),
            self.slopes_allowed(point, DVec2::Y).clamp(old_slope.y),
        );
        if slope.abs_diff_eq(old_slope, LEAST_CHANGE * (1.0 + slope.length())) {
            return None;
        }
        // Terrain that is inside out keeps its normals on the underside. A wall does not count as that.
        let side = if normal.y < -FRAC_1_SQRT_2 { -1.0 } else { 1.0 };
        let in_world = side * dvec3(-slope.x, 1.0, -slope.y);
        Some((self.placement.to_world.matrix3.transpose() * in_world).try_normalize()?.as_vec3())
    }

    /// The slopes along an `axis` with which the ground, from a `point`, is still at an allowed height a stride away.
    fn slopes_allowed(&self, point: DVec3, axis: DVec2) -> Allowed {
        let ahead = self.earthworks.allowed_at(point.xz() + self.stride * axis);
        let behind = self.earthworks.allowed_at(point.xz() - self.stride * axis);
        let lowest = (ahead.lowest - point.y).max(point.y - behind.highest);
        let highest = (ahead.highest - point.y).min(point.y - behind.lowest);
        Allowed { lowest: lowest / self.stride, highest: highest / self.stride }
    }
}
