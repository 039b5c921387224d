//! What an edit of its shape has done to a point of the ground.

use bevy::{math::DVec3, prelude::*};

use super::{ray::Ray, single::Search};
use crate::ground::surfaces::{Ground, Surface};
use crate::ground::{index::Segment, shapes::Ranking};

impl Ground {
    /// Whether a `surface` was added in this run, or was edited around a `point` in world space.
    pub(crate) fn is_new_at(&self, surface: Entity, point: DVec3) -> bool {
        let is_edited = |(edits, surface): (&Vec<_>, &Surface)| {
            let at = Segment::thin(point, DVec3::Y, (0.0, 0.0));
            edits.iter().any(|&it| at.touches(&surface.box_in_world(it)))
        };
        self.changes.whole.contains(&surface)
            || self.changes.edited.get(&surface).zip(self.surface(surface)).is_some_and(is_edited)
    }

    /// How far a `point` of a `surface`, in world space, has risen by this run's edits of that surface.
    ///
    /// An edit does not say what became of a point. It is taken to have gone along `up`, to the nearest face.
    pub(crate) fn rise_by_edit(&self, surface: Entity, point: DVec3, up: DVec3) -> Option<f64> {
        let (edits, surface) = (self.changes.edited.get(&surface)?, self.surface(surface)?);
        let ray = Ray::new(point, up);
        let segment = surface.line(&ray, ray.ranking()).segment;
        edits.iter().find(|it| segment.touches(it))?;
        let nearest_in = |range| {
            let mut search = Search::new(Ranking::new(range, 0.0, false));
            search.cross(surface, &ray);
            search.best.filter(|_| search.ranking.is_upward()).map(|hit| hit.height)
        };
        let halves = [(f64::NEG_INFINITY, 0.0), (0.0, f64::INFINITY)];
        halves.into_iter().filter_map(nearest_in).min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}
