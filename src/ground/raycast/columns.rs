//! One surface within a thick line: its triangles, and the *curved* parts, which have none and must be sampled.

use core::ops::ControlFlow;

use bevy::{math::DVec3, prelude::*};
use smallvec::{SmallVec, smallvec};

use super::ray::Ray;
use crate::compat::bounding::Aabb3d;
use crate::ground::shapes::{CompoundShape, FunctionShape, GridShape};
use crate::ground::{index::Segment, surfaces::Surface};

impl Surface {
    /// Calls `visit` once on each triangle that may be in a `column`, until that breaks off. Both are in world
    /// space, and the corners run counter-clockwise seen from outside.
    pub fn triangles_in(
        &self,
        column: &Segment,
        mut visit: impl FnMut([DVec3; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let ray = Ray { min_height: column.range.0, ..Ray::new(column.origin, column.direction) };
        let mut line = self.line(&ray, ray.ranking());
        line.segment.padding += self.to_local.abs() * column.padding;
        let is_mirrored = self.to_local.determinant() < 0.0;
        let in_world = |corner: Vec3| self.to_world().transform_point3(corner.as_dvec3());
        let visit = |[a, b, c]: [Vec3; 3]| {
            let [b, c] = if is_mirrored { [c, b] } else { [b, c] };
            visit([in_world(a), in_world(b), in_world(c)])
        };
        let collider = self.shape.downcast_ref::<CompoundShape>();
        if let Some(mesh) = self.mesh.as_deref().or(collider.and_then(CompoundShape::mesh)) {
            mesh.triangles_near(&mut line, visit)
        } else if let Some(grid) = self.shape.downcast_ref::<GridShape>() {
            grid.triangles_near(&line, visit)
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Whether it is more than its triangles.
    pub fn has_curves(&self) -> bool {
        self.mesh.is_none() && self.shape.downcast_ref::<GridShape>().is_none()
    }

    /// A box in world space around each curved part. Its sides may be infinite.
    pub fn curved_bounds(&self) -> SmallVec<[Aabb3d; 2]> {
        if !self.has_curves() {
            return SmallVec::new();
        }
        match self.shape.downcast_ref::<CompoundShape>() {
            Some(collider) => {
                collider.curved_bounds().map(|part| self.box_in_world(part)).collect()
            }
            None => smallvec![self.bounds()],
        }
    }

    /// The height of the ground on a ray, if there were nothing but the curved parts of this surface.
    pub fn curved_height_on(&self, ray: &Ray) -> Option<f64> {
        let (origin, direction) = self.in_local_space(ray.origin, ray.up);
        if let Some(function) = self.shape.downcast_ref::<FunctionShape>()
            && direction.x == 0.0
            && direction.z == 0.0
        {
            let height = f64::from(function.height_over(origin.xz().as_vec2())?);
            return Some((height - origin.y) / direction.y)
                .filter(|&height| height >= ray.min_height);
        }
        let mut line = self.line(ray, ray.ranking());
        match self.shape.downcast_ref::<CompoundShape>() {
            Some(collider) => collider.cross_curved(&mut line),
            None => self.shape.cross(&mut line),
        }
        Some(line.best?.distance)
    }
}
