//! Finding the ground for a probe or a ray.

use bevy::{math::DVec3, prelude::*};

use super::{
    Ground, GroundMiss, Surface,
    line::{Choice, Wants},
    scene::Stamp,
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

/// A triangle, in world space, that no other upward face of its surface lies over or under.
///
/// A moving entity keeps the one that it stands on. While it stays on it, it needs no lookup in the
/// mesh, whose cache misses are most of the cost of a ray. It holds for one way of choosing up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facet {
    corners: [Vec3; 3],
    /// 0 for no facet.
    stamp: Stamp,
}

impl Facet {
    /// Whether the line through `point` along `up` passes through the inside of the triangle.
    #[inline(always)]
    pub fn is_on_line(&self, point: DVec3, up: DVec3) -> bool {
        let offset = |corner: usize| self.corners[corner].as_dvec3() - point;
        let (a, b, c) = (offset(0), offset(1), offset(2));
        let edges = if up.x == 0.0 && up.z == 0.0 {
            DVec3::new(a.xz().perp_dot(b.xz()), b.xz().perp_dot(c.xz()), c.xz().perp_dot(a.xz()))
        } else {
            let (across_a, across_b) = (up.cross(a), up.cross(b));
            DVec3::new(across_a.dot(b), across_b.dot(c), -across_a.dot(c))
        };
        // Either winding, since the surface may be mirrored.
        (edges.x * edges.y > 0.0) & (edges.y * edges.z > 0.0)
    }

    /// The height of the triangle, which has this `normal`, if the probe passes through its inside.
    #[inline(always)]
    fn height(&self, normal: Vec3, probe: &Probe) -> Option<f64> {
        let (normal, corner) = (normal.as_dvec3(), self.corners[0].as_dvec3() - probe.foot);
        self.is_on_line(probe.foot, probe.up).then(|| normal.dot(corner) / normal.dot(probe.up))
    }
}

impl Probe {
    #[inline]
    fn centre(&self) -> Option<f64> {
        self.radial.then_some(self.lowest)
    }

    #[inline]
    fn choice(&self) -> Choice {
        // Ground that an entity was put on must not fall out of a step height of 0 by rounding.
        let step = self.step + 4.0 * slack_at(self.foot);
        Choice::new((self.lowest, f64::INFINITY), step, false)
    }

    #[inline]
    fn reaches(&self, height: f64) -> bool {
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

    /// The height of `facet`, whose normal is given, if it is certain to be what [`find`](Self::find)
    /// would choose.
    #[inline(always)]
    pub(crate) fn still_on(
        &self,
        facet: &Facet,
        normal: Vec3,
        probe: &Probe,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> Option<f64> {
        let height = facet.height(normal, probe)?;
        let holds = self.is_only(facet.stamp) || self.is_unrivalled(facet.stamp, probe, allowed);
        (holds && height >= probe.lowest && probe.reaches(height)).then_some(height)
    }

    /// Whether the surface with this stamp is on the probe's line, and no other is crossed by it.
    #[inline]
    fn is_unrivalled(
        &self,
        stamp: Stamp,
        probe: &Probe,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> bool {
        let (mut present, mut rivalled) = (false, false);
        self.along(probe.foot, probe.up, (probe.lowest, f64::INFINITY), |listing| {
            if listing.stamp == stamp {
                present = true;
            } else if listing.layers & probe.layers != 0 && !rivalled {
                rivalled =
                    self.listed(listing).is_some_and(|it| allowed(it) && is_crossed(it, probe));
            }
        });
        present && !rivalled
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

    fn best(
        &self,
        origin: DVec3,
        up: DVec3,
        mut choice: Choice,
        wants: Wants,
        layers: u32,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> Option<Found> {
        let mut found = None;
        self.along(origin, up, choice.range, |listing| {
            let surface = self.listed(listing).filter(|_| listing.layers & layers != 0);
            let Some(surface) = surface.filter(|surface| allowed(surface)) else {
                return;
            };
            let line = surface.cross(origin, up, choice, wants);
            choice = line.choice;
            if let Some(crossing) = line.best {
                let in_world =
                    |corner: Vec3| surface.to_world().transform_point3(corner.as_dvec3());
                found = Some(Found {
                    surface: surface.entity,
                    height: crossing.distance,
                    normal: surface.normal_in_world(crossing.normal),
                    facet: line.facet.map_or_else(Facet::default, |corners| Facet {
                        corners: corners.map(|corner| in_world(corner).as_vec3()),
                        stamp: listing.stamp,
                    }),
                });
            }
        });
        found
    }
}

#[inline(never)]
fn is_crossed(surface: &Surface, probe: &Probe) -> bool {
    let wants = Wants { centre: probe.centre(), ..default() };
    surface.cross(probe.foot, probe.up, probe.choice(), wants).best.is_some()
}
