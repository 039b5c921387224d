//! The space that a drape is worked out in, and the ground in that space.

use core::ops::ControlFlow;

use bevy::{
    math::{DAffine3, DMat3, DQuat, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use super::component::{Drape, DrapeError};
use super::sampling::sample;
use crate::ground::{Ray, Segment, Surface};
use crate::host::{Host, Placed};
use crate::world::hierarchy::try_invert;

/// A triangle of the ground, in the site's space, turned to face up.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub corners: [Vec2; 3],
    /// The rise along x and along z.
    pub gradient: Vec2,
    first_height: f32,
    /// Whether it is the underside of a face, which is ground only where there is nothing else.
    pub is_underside: bool,
}

impl Facet {
    pub fn height_at(&self, point: Vec2) -> f32 {
        self.first_height + self.gradient.dot(point - self.corners[0])
    }

    /// `None` for a wall.
    fn new([a, b, c]: [Vec3; 3], is_two_sided: bool) -> Option<Self> {
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3());
        let corners = if normal.y > 0.0 { [a, b, c] } else { [a, c, b] }.map(|it| it.xz());
        let gradient = (normal.xz() / -normal.y).as_vec2();
        let is_underside = normal.y < 0.0 && !is_two_sided;
        (gradient.length() < 1e4).then_some(Self {
            corners,
            gradient,
            first_height: a.y,
            is_underside,
        })
    }
}

/// Its origin is the entity's, its y is up, and its units are the world's.
pub(super) struct Site<'a> {
    host: &'a Host<'a>,
    /// Through the origin.
    pub ray: Ray,
    /// From the entity's space to the world.
    pub place: DAffine3,
    to_world: DMat3,
    pub from_source: Mat3,
    pub to_entity: Mat3,
    pub offset: f32,
    /// How finely the ground is sampled, in world units.
    pub fineness: f32,
}

impl<'a> Site<'a> {
    pub fn new(drape: &Drape, Placed { place, host }: &'a Placed) -> Result<Self, DrapeError> {
        let place = place.affine_with_depth();
        let DAffine3 { matrix3: matrix, translation: origin } = place;
        if !origin.is_finite() || !drape.offset.is_finite() {
            return Err(DrapeError::Unplaced);
        }
        let inverse = try_invert(matrix).ok_or(DrapeError::Unplaced)?;
        let axis = host.axis.try_normalize().ok_or(DrapeError::Unplaced)?;
        // The site is flat, so on a planet its rays are parallel.
        let mut ray = Ray { radial: false, ..host.ray_at(origin) };
        ray.up = ray.up.normalize();
        if drape.layers != u32::MAX {
            ray.layers = drape.layers;
        }
        let arc = |from, to| DMat3::from_quat(DQuat::from_rotation_arc(from, to));
        let to_world = arc(DVec3::Y, ray.up);
        Ok(Self {
            host,
            ray,
            place,
            to_world,
            from_source: (to_world.transpose() * arc(axis, ray.up) * matrix).as_mat3(),
            to_entity: (inverse * to_world).as_mat3(),
            offset: drape.offset,
            fineness: if drape.offset == 0.0 {
                Drape::USUAL_OFFSET
            } else {
                drape.offset.abs().max(1e-4)
            },
        })
    }

    fn ray_at(&self, point: Vec2) -> Ray {
        Ray {
            origin: self.ray.origin + self.to_world * point.extend(0.0).xzy().as_dvec3(),
            ..self.ray
        }
    }

    /// An upright column in world space that holds an `area`.
    pub fn column(&self, area: Rect) -> Segment {
        let Ray { origin, up, min_height, .. } = self.ray_at(area.center());
        let padding = self.to_world.abs() * area.half_size().extend(0.0).xzy().as_dvec3()
            + self.ray.rounding();
        Segment { origin, direction: up, range: (min_height, f64::INFINITY), padding }
    }

    /// The surfaces that may be ground for the drape in a `column`, each once.
    pub fn surfaces_in(&self, column: Segment) -> SmallVec<[&'a Surface; 4]> {
        let mut surfaces = SmallVec::<[&Surface; 4]>::new();
        self.host.ground.along(column, |surface| {
            let is_new = surfaces.iter().all(|listed| listed.entity != surface.entity);
            if is_new && !surface.is_planar() && self.host.is_ground(&self.ray, surface) {
                surfaces.push(surface);
            }
        });
        surfaces
    }

    /// Lists the facets that may be under or over an `area`. It breaks off when there are more than `most`.
    pub fn facets(&self, area: Rect, most: usize, facets: &mut Vec<Facet>) -> ControlFlow<()> {
        let column = self.column(area);
        facets.clear();
        for surface in self.surfaces_in(column) {
            let mut add = |corners @ [a, b, c]: [Vec3; 3]| {
                let (low, high) = (a.min(b).min(c), a.max(b).max(c));
                if low.xz().cmple(area.max).all()
                    && high.xz().cmpge(area.min).all()
                    && f64::from(low.y) >= self.ray.min_height
                {
                    facets.extend(Facet::new(corners, surface.mark.two_sided));
                }
                if facets.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let in_site =
                |it: DVec3| (self.to_world.transpose() * (it - self.ray.origin)).as_vec3();
            let height =
                |at| self.host.sample(surface, &self.ray_at(at)).map_or(f32::NAN, |it| it as f32);
            surface.triangles_in(&column, |it| add(it.map(in_site)))?;
            if surface.has_curves() {
                sample(area, self.fineness, &height, &mut add)?;
            }
        }
        ControlFlow::Continue(())
    }
}
