//! The triangle that a mover keeps with it, to do without a search.

use bevy::{
    math::{DVec3, bounding::BoundingVolume},
    prelude::*,
};

use super::{
    Ground, Surface,
    index::{Segment, box_around},
    kinds::MeshShape,
    line::Wants,
    scene::Stamp,
    surface::slack_at,
};
use crate::probe::Probe;

/// A triangle, in world space, that no other upward face of its surface lies over or under.
///
/// While an entity stays on it, it needs no lookup in the mesh, whose cache misses are most of the
/// cost of a ray. It holds for one way of choosing up. The default is on no line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facet {
    corners: [Vec3; 3],
    /// The ground when it was found, if no other surface was near. Otherwise just after that.
    stamp: Stamp,
}

impl Facet {
    /// Whether the line through `point` along `up` passes through the inside of the triangle.
    #[inline(always)]
    pub fn is_on_line(&self, point: DVec3, up: DVec3) -> bool {
        let offset = |corner: usize| self.corners[corner].as_dvec3() - point;
        let (a, b, c) = (offset(0), offset(1), offset(2));
        let (across_a, across_b) = (up.cross(a), up.cross(b));
        let edges = DVec3::new(across_a.dot(b), across_b.dot(c), -across_a.dot(c));
        // Either winding, since the surface may be mirrored.
        (edges.x * edges.y > 0.0) & (edges.y * edges.z > 0.0)
    }

    /// The point of the triangle, which has this `normal`, that is straight under or over `origin`.
    #[inline(always)]
    pub fn point_under(&self, origin: Vec3, normal: Vec3) -> Option<Vec3> {
        let [a, b, c] = self.corners;
        let (x, z) = (vec3a(a.x, b.x, c.x) - origin.x, vec3a(a.z, b.z, c.z) - origin.z);
        let edges = x * z.yzx() - z * x.yzx();
        let y = a.y + (normal.x * x.x + normal.z * z.x) / normal.y;
        ((edges * edges.yzx()).cmpgt(Vec3A::ZERO).all() && y.is_finite()).then(|| origin.with_y(y))
    }

    /// The height of the triangle, which has this `normal`, if the probe passes through its inside.
    #[inline(always)]
    fn height(&self, normal: Vec3, probe: &Probe) -> Option<f64> {
        let (normal, corner) = (normal.as_dvec3(), self.corners[0].as_dvec3() - probe.foot);
        self.is_on_line(probe.foot, probe.up).then(|| normal.dot(corner) / normal.dot(probe.up))
    }
}

impl Ground {
    /// The facet with these `corners` in the local space of `surface`.
    #[inline]
    pub(super) fn facet(&self, surface: &Surface, corners: [Vec3; 3], up: DVec3) -> Facet {
        let in_world =
            |at: usize| surface.to_world().transform_point3(corners[at].as_dvec3()).as_vec3();
        let corners = [in_world(0), in_world(1), in_world(2)];
        // While the ground keeps changing, the answer would be out of date before it was used.
        let worth_asking = self.change_count() == 0 && up == DVec3::Y;
        let alone = self.len() == 1 || worth_asking && self.is_alone_under(corners, surface.entity);
        Facet { corners, stamp: if alone { self.now() } else { self.now().just_after() } }
    }

    /// Whether it is certain that no other surface lies over or under any part of a triangle.
    #[inline(never)]
    fn is_alone_under(&self, corners: [Vec3; 3], surface: Entity) -> bool {
        let bounds = box_around(corners);
        let (origin, padding) = (bounds.center().as_dvec3(), bounds.half_size().as_dvec3());
        let range = (f64::NEG_INFINITY, f64::INFINITY);
        // The chunk next door shares an edge with it, and may reach in by a rounding.
        let is_clear = |other: &Surface| {
            let mesh = other.shape.downcast_ref::<MeshShape>()?;
            let lines =
                inset(corners, slack_at(origin)).map(|it| other.in_local_space(it, DVec3::Y));
            Some(mesh.is_clear_of(lines.map(|(point, _)| point.as_vec3()), lines[0].1))
        };
        let mut alone = true;
        self.along(Segment { origin, direction: DVec3::Y, range, padding }, |listing| {
            alone = alone
                && (listing.entity == surface
                    || self.listed(listing).and_then(is_clear) == Some(true));
        });
        alone
    }

    /// Whether it shows at a glance that `facet`, of `surface`, is the only ground under `point`.
    #[inline(always)]
    pub(crate) fn is_plainly_on(&self, facet: &Facet, surface: Entity, point: Vec3) -> bool {
        facet.stamp == self.now()
            || self.only_one_at(point.xz()).is_some_and(|listing| {
                listing.entity == surface && self.is_unchanged_since(listing, facet.stamp)
            })
    }

    /// The height of `facet`, which is on `surface` and has this `normal`, if it is certain to be what
    /// [`find`](Self::find) would choose.
    #[inline(always)]
    pub(crate) fn still_on(
        &self,
        (facet, surface, normal): (&Facet, Entity, Vec3),
        probe: &Probe,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> Option<f64> {
        let height = facet.height(normal, probe)?;
        let holds =
            facet.stamp == self.now() || self.is_unrivalled(facet, surface, *probe, allowed);
        (holds && height >= probe.lowest && probe.reaches(height)).then_some(height)
    }

    /// Whether `surface` is as it was when `facet` was found, and the probe crosses no other.
    #[inline(never)]
    fn is_unrivalled(
        &self,
        facet: &Facet,
        surface: Entity,
        probe: Probe,
        allowed: &impl Fn(&Surface) -> bool,
    ) -> bool {
        let (mut unchanged, mut alone) = (false, true);
        self.along(Segment::thin(probe.foot, probe.up, (probe.lowest, f64::INFINITY)), |listing| {
            unchanged |= listing.entity == surface && self.is_unchanged_since(listing, facet.stamp);
            alone &= listing.entity == surface;
        });
        let crosses_another = || {
            let wants = Wants { centre: probe.centre(), ..default() };
            let is_other = |it: &Surface| it.entity != surface && allowed(it);
            self.best(probe.foot, probe.up, probe.choice(), wants, probe.layers, &is_other)
                .is_some()
        };
        unchanged && (alone || !crosses_another())
    }
}

/// A triangle with each side moved in by `distance`, seen from above.
fn inset(corners: [Vec3; 3], distance: f64) -> [DVec3; 3] {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3().with_y(0.0));
    let sides = DVec3::new(b.distance(c), c.distance(a), a.distance(b));
    let incentre = (a * sides.x + b * sides.y + c * sides.z) / sides.element_sum();
    let inradius = (b - a).cross(c - a).length() / sides.element_sum();
    [a, b, c].map(|corner| corner.lerp(incentre, (distance / inradius).min(0.5)))
}
