//! Answering many rays that are close together from the few triangles that they meet.
//!
//! The feet of a creature cast a dozen rays in each frame, at the same two or three triangles for many frames. To read
//! those from a large mesh takes longer than all the rest of its work.

use std::sync::{Arc, Weak};

use bevy::{
    math::{DMat2, DVec2, DVec3},
    prelude::*,
};

use super::mesh_view::MeshView;
use super::ray::{Hit, Ray, RayResult};
use crate::ground::index::Segment;
use crate::ground::shapes::{Crossing, MeshShape};
use crate::ground::surfaces::{Ground, Surface};

/// Enough for four feet, each with two triangles under it and one ahead.
const MOST_FACES: usize = 12;

/// Copies of some unobstructed triangles of one mesh. They speed a search, and change an answer
/// by no more than rounding.
#[derive(Default)]
pub(crate) struct ClearFaces {
    /// An edited mesh is another shape, so a copy is never stale.
    mesh: Weak<MeshShape>,
    faces: Vec<Face>,
    /// The index of the one that is replaced next, once there is no more room.
    oldest: usize,
    /// That of the one that was hit last, from which the next ray starts to look.
    last: usize,
}

/// An upward triangle, ready for rays along the +Y of its mesh.
struct Face {
    corner: Vec3,
    /// From the x and z of a point against that corner, to its weights of the other two.
    to_weights: Mat2,
    /// The rise for each unit along X and Z.
    slope: DVec2,
    /// Of unit length.
    normal: Vec3,
}

impl Ground {
    /// As [`find`](Self::find), for a ray that is near those which have been cast with these `faces`.
    #[inline]
    pub(crate) fn find_among(
        &self,
        faces: &mut ClearFaces,
        ray: &Ray,
        filter: impl Fn(&Surface) -> bool + Sync,
    ) -> RayResult {
        let hit = self.only_surface_on(ray, &filter).and_then(|surface| faces.hit_on(surface, ray));
        match hit {
            Some(hit) if hit.height >= ray.min_height && ray.reaches(hit.height) => Ok(hit),
            _ => self.find(ray, &filter),
        }
    }

    #[inline]
    fn only_surface_on(
        &self,
        ray: &Ray,
        filter: impl Fn(&Surface) -> bool + Sync,
    ) -> Option<&Surface> {
        let is_ground = |surface: &Surface| ray.accepts(surface) && filter(surface);
        if let Some(surface) = self.only_surface() {
            return is_ground(surface).then_some(surface);
        }
        let mut first: Option<&Surface> = None;
        let mut is_shared = false;
        self.along(Segment::thin(ray.origin, ray.up, ray.ranking().range), |surface| {
            if is_ground(surface) {
                is_shared |= first.get_or_insert(surface).entity != surface.entity;
            }
        });
        first.filter(|_| !is_shared)
    }
}

impl ClearFaces {
    /// `None` if the ray has to be searched for as usual.
    #[inline]
    fn hit_on(&mut self, surface: &Surface, ray: &Ray) -> Option<Hit> {
        let mesh = surface.mesh.as_ref().filter(|_| !surface.mark.two_sided && !ray.smooth)?;
        let (origin, direction) = surface.in_local_space(ray.origin, ray.up);
        if direction.x != 0.0 || direction.z != 0.0 || direction.y <= 0.0 {
            return None;
        }
        if self.mesh.as_ptr() != Arc::as_ptr(mesh) {
            *self = Self { mesh: Arc::downgrade(mesh), ..default() };
        }
        let is_under = |index: &usize| self.faces[*index].is_under(origin);
        if let Some(index) = (self.last..self.faces.len()).chain(0..self.last).find(is_under) {
            self.last = index;
            return Some(self.faces[index].hit(surface, origin, direction));
        }
        self.search(surface, ray, origin, direction)
    }

    /// Looks the ray up in the mesh, and keeps its triangle if no other lies over or under that.
    fn search(
        &mut self,
        surface: &Surface,
        ray: &Ray,
        origin: DVec3,
        direction: DVec3,
    ) -> Option<Hit> {
        let view = MeshView::new(surface, ray, false)?;
        // The adjacency is built when an aligned entity moves on the mesh. A few feet would not pay for it.
        let adjacency = view.grid.adjacency_if_built(direction)?;
        let mut line = surface.line(ray, ray.ranking());
        let (triangle, crossing) = view.mesh.triangle_on(&mut line)?;
        let is_upward = line.ranking.is_upward();
        let face = (is_upward && adjacency.is_unobstructed(triangle))
            .then(|| Face::new(view.mesh.triangles().corners(triangle)));
        let Some(face) = face.filter(|face| face.is_under(origin)) else {
            return Some(surface.hit(crossing, is_upward));
        };
        let hit = face.hit(surface, origin, direction);
        if self.faces.len() == MOST_FACES {
            self.faces[self.oldest] = face;
            self.oldest = (self.oldest + 1) % self.faces.len();
        } else {
            self.faces.push(face);
        }
        Some(hit)
    }
}

impl Face {
    fn new([corner, second, third]: [Vec3; 3]) -> Self {
        let first_side = second.as_dvec3() - corner.as_dvec3();
        let second_side = third.as_dvec3() - corner.as_dvec3();
        let normal = first_side.cross(second_side);
        Self {
            corner,
            to_weights: DMat2::from_cols(first_side.xz(), second_side.xz()).inverse().as_mat2(),
            slope: -normal.xz() / normal.y,
            normal: normal.normalize().as_vec3(),
        }
    }

    /// Whether a point of the mesh's space is over or under it, and clear of its edges.
    #[inline]
    fn is_under(&self, point: DVec3) -> bool {
        /// Of the triangle's size. It is more than rounding can amount to.
        const MARGIN: f32 = 1e-4;

        let weights = self.to_weights * (point.xz() - self.corner.xz().as_dvec2()).as_vec2();
        weights.min_element().min(1.0 - weights.element_sum()) > MARGIN
    }

    /// `origin` and `direction` are those of the ray, in the mesh's space.
    #[inline]
    fn hit(&self, surface: &Surface, origin: DVec3, direction: DVec3) -> Hit {
        let offset = origin - self.corner.as_dvec3();
        let distance = (self.slope.dot(offset.xz()) - offset.y) / direction.y;
        if surface.is_only_translated {
            return Hit {
                surface: surface.entity,
                height: distance,
                normal: self.normal.into(),
                upward: true,
            };
        }
        surface.hit(Crossing { distance, normal: self.normal.as_dvec3() }, true)
    }
}
