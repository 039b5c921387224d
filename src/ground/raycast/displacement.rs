//! How far a point has moved with the ground.

use bevy::{math::DVec3, prelude::*};

use super::{ray::Ray, single::Search};
use crate::compat::bounding::Aabb3d;
use crate::ground::{shapes::Ranking, surfaces::Ground};

impl Ground {
    /// How far a `point` that was on a `surface` has moved with it, in world space.
    ///
    /// An edit does not say what became of a point. It is taken to have gone along `up`, to the
    /// nearest face.
    pub(crate) fn displacement(&self, surface: Entity, point: DVec3, up: DVec3) -> DVec3 {
        let earlier = self.changes.replaced.get(&surface);
        let Some((earlier, surface)) = earlier.and_then(|it| Some((it, self.surface(surface)?)))
        else {
            return DVec3::ZERO;
        };
        let local = earlier.to_local.transform_point3(point);
        let ray = Ray::new(surface.to_world().transform_point3(local), up);
        let (Aabb3d { min, max }, line) = (earlier.edits, surface.line(&ray, ray.ranking()));
        let is_edited = min.x <= max.x && line.segment.clip(min.into(), max.into()).is_some();
        let nearest_in = |range| {
            let mut search = Search::new(Ranking::new(range, 0.0, false));
            search.cross(surface, &ray);
            search.best.filter(|_| search.ranking.is_upward()).map(|hit| hit.height)
        };
        let halves = [(f64::NEG_INFINITY, 0.0), (0.0, f64::INFINITY)];
        let heights = halves.into_iter().filter(|_| is_edited).filter_map(nearest_in);
        ray.point_at(heights.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)) - point
    }
}
