//! Where one tile map lies on another. The rim of the lower is then inside a solid, and is not ground.

use super::ray::{Filter, Hit, Ray};
use crate::ground::shapes::{Ranking, TileGrid};
use crate::ground::{index::Segment, surfaces::Ground};

impl Ground {
    /// The `best` hit of a ray, or the next best if that is on a seam between two maps.
    pub(super) fn past_seams(
        &self,
        ray: &Ray,
        mut best: Option<Hit>,
        filter: Filter,
    ) -> Option<Hit> {
        // Between these two heights there is nothing but seams.
        let (mut low, mut high) = (ray.highest_step(), ray.highest_step());
        while let Some(seam) = best.filter(|hit| self.is_on_seam(ray, hit, filter)) {
            low = low.min(seam.height - ray.rounding());
            high = high.max(seam.height + ray.rounding());
            let search =
                |range| self.best(ray, Ranking::new(range, ray.highest_step(), false), filter);
            let (below, above) = (search((ray.min_height, low)), || search((high, f64::INFINITY)));
            best = below.filter(|it| it.upward).or_else(above).or(below);
        }
        best
    }

    fn is_on_seam(&self, ray: &Ray, hit: &Hit, filter: Filter) -> bool {
        let Some(surface) = self.surface(hit.surface).filter(|_| hit.upward && self.len() > 1)
        else {
            return false;
        };
        let Some(tiles) = surface.shape.downcast_ref::<TileGrid>() else { return false };
        let beyond = ray.point_at(hit.height + 2.0 * ray.rounding());
        let mut is_covered = false;
        if !tiles.layout.contains(surface.in_local_space(beyond, ray.up).0.truncate()) {
            self.along(Segment::thin(beyond, ray.up, (0.0, 0.0)), |other| {
                let point = other.in_local_space(beyond, ray.up).0.truncate();
                is_covered |=
                    other.shape.downcast_ref::<TileGrid>().is_some_and(|it| it.is_solid_at(point))
                        && ray.accepts(other)
                        && filter(other);
            });
        }
        is_covered
    }
}
