//! Finding the ground on one ray.

use super::ray::{Filter, Hit, Ray};
use crate::contact::hit::GroundMiss;
use crate::ground::surfaces::{Ground, Surface};
use crate::ground::{index::Segment, shapes::Ranking};

/// Which sides of a face a ray can hit. Both sides of ground that is marked as two-sided are fronts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sides {
    Both,
    Front,
}

/// The best hit of a ray among the surfaces that it has crossed so far.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    pub ranking: Ranking,
    pub best: Option<Hit>,
}

impl Search {
    pub fn new(ranking: Ranking) -> Self {
        Self { ranking, best: None }
    }

    pub fn cross(&mut self, surface: &Surface, ray: &Ray) {
        let mut line = surface.line(ray, self.ranking);
        surface.shape.cross(&mut line);
        if let Some(crossing) = line.best {
            (self.ranking, self.best) =
                (line.ranking, Some(surface.hit(crossing, line.ranking.is_upward())));
        }
    }
}

impl Ground {
    /// The ground for a ray.
    pub(crate) fn find(&self, ray: &Ray, filter: Filter) -> Result<Hit, GroundMiss> {
        self.judge(ray, self.best(ray, ray.ranking(), filter), filter)
    }

    /// The first face within `distance` down the ray from its origin.
    pub(crate) fn first_hit(
        &self,
        ray: &Ray,
        distance: f64,
        sides: Sides,
        filter: impl Fn(&Surface) -> bool,
    ) -> Option<Hit> {
        // A ray that starts on the ground hits it, whichever way its origin was rounded.
        let start = ray.rounding() / 4.0;
        let ranking = Ranking::new((-distance, start), start, sides == Sides::Both);
        // A ranking that tells the sides apart takes a back only where there is no front.
        self.best(ray, ranking, filter).filter(|hit| hit.upward)
    }

    pub(super) fn best(
        &self,
        ray: &Ray,
        ranking: Ranking,
        filter: impl Fn(&Surface) -> bool,
    ) -> Option<Hit> {
        let mut search = Search::new(ranking);
        self.search_along(Segment::thin(ray.origin, ray.up, ranking.range), |surface| {
            if ray.accepts(surface) && filter(surface) {
                search.cross(surface, ray);
            }
            search.ranking.range
        });
        search.best
    }

    /// The best crossing if it is within reach, or else the reason for the miss.
    pub fn judge(&self, ray: &Ray, best: Option<Hit>, filter: Filter) -> Result<Hit, GroundMiss> {
        match if self.has_planar() { self.past_seams(ray, best, filter) } else { best } {
            Some(hit) if ray.reaches(hit.height) => Ok(hit),
            Some(_) => Err(GroundMiss::OutOfReach),
            None => Err(self.why_nothing(ray, filter)),
        }
    }

    fn why_nothing(&self, ray: &Ray, filter: Filter) -> GroundMiss {
        let others = Ray { layers: !ray.layers, ..*ray };
        if self.len() == 0 {
            GroundMiss::NoSurface
        } else if others.layers != 0 && self.best(&others, others.ranking(), filter).is_some() {
            GroundMiss::OtherLayer
        } else {
            GroundMiss::NothingBelow
        }
    }
}
