//! The triangles of one surface within a thick line.

use core::ops::ControlFlow;

use bevy::{math::DVec3, prelude::*};

use super::ray::{Hit, Ray};
use super::single::Search;
use crate::ground::shapes::GridShape;
use crate::ground::{index::Segment, surfaces::Surface};

impl Surface {
    /// Calls `visit` once on each triangle that may be in a `column`. Both are in world space, and the corners run
    /// counter-clockwise seen from outside. `None` if the surface is not made of triangles alone.
    pub fn triangles_in(
        &self,
        column: &Segment,
        mut visit: impl FnMut([DVec3; 3]) -> ControlFlow<()>,
    ) -> Option<ControlFlow<()>> {
        let ray = Ray { min_height: column.range.0, ..Ray::new(column.origin, column.direction) };
        let mut line = self.line(&ray, ray.ranking());
        line.segment.padding += self.to_local.abs() * column.padding;
        let is_mirrored = self.to_local.determinant() < 0.0;
        let visit = |[a, b, c]: [Vec3; 3]| {
            visit(
                if is_mirrored { [a, c, b] } else { [a, b, c] }
                    .map(|it| self.to_world().transform_point3(it.as_dvec3())),
            )
        };
        match &self.mesh {
            Some(mesh) => Some(mesh.triangles_near(&mut line, visit)),
            None => Some(self.shape.downcast_ref::<GridShape>()?.triangles_near(&line, visit)),
        }
    }

    /// The ground for a ray, if there were no other surface.
    pub fn ground_on(&self, ray: &Ray) -> Option<Hit> {
        let mut search = Search::new(ray.ranking());
        search.cross(self, ray);
        search.best
    }
}
