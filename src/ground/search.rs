//! Finding the ground for a probe or a ray.

use bevy::{math::DVec3, prelude::*};

use super::{
    Facet, Ground, GroundMiss, Surface,
    index::Segment,
    line::{Choice, Wants},
    surface::slack_at,
};
use crate::{probe::Probe, settings::NormalMode};

/// The ground on a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub surface: Entity,
    /// World units along the line from its origin.
    pub height: f64,
    /// Of unit length, in world space.
    pub normal: Vec3,
    pub facet: Facet,
}

impl Probe {
    #[inline]
    pub(super) fn centre(&self) -> Option<f64> {
        self.radial.then_some(self.lowest)
    }

    #[inline]
    pub(super) fn choice(&self) -> Choice {
        // Ground that an entity was put on must not fall out of a step height of 0 by rounding.
        let step = self.step + 4.0 * slack_at(self.foot);
        Choice::new((self.lowest, f64::INFINITY), step, false)
    }

    #[inline]
    pub(super) fn reaches(&self, height: f64) -> bool {
        height.abs() <= self.reach || height.abs() <= self.reach + 4.0 * slack_at(self.foot)
    }
}

impl Ground {
    /// The ground for a probe, among the surfaces that `allowed` accepts.
    ///
    /// Asking for a `facet` makes the mesh work out, once, which of its triangles qualify.
    pub(crate) fn find(
        &self,
        probe: &Probe,
        facet: bool,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> Result<Found, GroundMiss> {
        let smooth_normal = probe.normals == NormalMode::Smooth;
        let wants = Wants { smooth_normal, facet: facet && !smooth_normal, centre: probe.centre() };
        let search =
            |layers| self.best(probe.foot, probe.up, probe.choice(), wants, layers, allowed);
        match search(probe.layers) {
            Some(found) if probe.reaches(found.height) => Ok(found),
            Some(_) => Err(GroundMiss::OutOfReach),
            None if self.len() == 0 => Err(GroundMiss::NoSurface),
            None if probe.layers != u32::MAX && search(!probe.layers).is_some() => {
                Err(GroundMiss::OtherLayer)
            }
            None => Err(GroundMiss::NothingBelow),
        }
    }

    /// The first face, of either side, that a ray meets. Its height is minus its distance.
    pub(super) fn first_hit(&self, ray: Ray3d, max_distance: f32, layers: u32) -> Option<Found> {
        let origin = ray.origin.as_dvec3();
        // A ray that starts on the ground hits it, whichever way its origin was rounded.
        let start = slack_at(origin);
        let choice = Choice::new((-f64::from(max_distance), start), start, true);
        let back = -ray.direction.as_dvec3();
        self.best(origin, back, choice, Wants::default(), layers, &|_| true)
    }

    pub(super) fn best(
        &self,
        origin: DVec3,
        up: DVec3,
        mut choice: Choice,
        wants: Wants,
        layers: u32,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> Option<Found> {
        let mut found = None;
        self.along(Segment::thin(origin, up, choice.range), |listing| {
            let Some(surface) =
                self.listed(listing).filter(|it| it.layers & layers != 0 && allowed(it))
            else {
                return;
            };
            let line = surface.cross(origin, up, choice, wants);
            choice = line.choice;
            if let Some(crossing) = line.best {
                found = Some(Found {
                    surface: surface.entity,
                    height: crossing.distance,
                    normal: surface.normal_in_world(crossing.normal),
                    facet: line.facet.map(|it| self.facet(surface, it, up)).unwrap_or_default(),
                });
            }
        });
        found
    }
}
