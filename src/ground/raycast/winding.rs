//! Noticing ground that is inside out.

use bevy::prelude::*;

use super::{ray::Ray, single::Search};
use crate::ground::{shapes::Ranking, surfaces::Ground};

/// World units. A ceiling that is farther above its floor than this belongs to a room.
const THICKEST_SLAB: f32 = 1.0;
/// The cosine of 25°. The two sides of a slab are about parallel.
const PARALLEL: f32 = 0.9;

impl Ground {
    /// Whether the origin of a ray, which is on a `surface`, is on the bottom of a slab whose top was meant.
    pub(crate) fn is_inside_out_at(&self, surface: Entity, ray: &Ray, normal: Vec3) -> bool {
        let Some(surface) = self.surface(surface) else { return false };
        let above = (ray.rounding(), f64::from(ray.step.min(THICKEST_SLAB)));
        let mut search = Search::new(Ranking::new(above, above.1, false));
        search.cross(surface, ray);
        search.best.is_some_and(|top| !top.upward && top.normal.dot(normal.into()) > PARALLEL)
            && surface.mesh.as_ref().is_some_and(|mesh| mesh.is_inside_out())
    }
}
